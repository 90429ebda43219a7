"""MuJoCo collides only convex shapes, so a hollow mesh, such as a shelf, is taken apart."""

import warnings
from dataclasses import replace

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components
from scipy.spatial import ConvexHull

from ...errors import PoseDmpWarning
from ...geometry.quaternion import Array, norm
from ...world.bodies import ARM_PARTS, Body
from ...world.shapes import Shape, face_normals, hull

MAX_PIECES = 2000
_SKIN = 0.002  # m; how thick a face becomes, and how deep a dent is filled


def convex_pieces(body: Body) -> tuple[Shape, ...]:
    """Its own shapes if they are convex. An arm's link counts as its hull."""
    if body.name in ARM_PARTS or body.shapes[0].kind != "mesh":
        return body.shapes
    mesh = body.shapes[0]
    pieces = [piece for part in _parts(mesh.triangles) for piece in _pieces(part)]
    if len(pieces) > MAX_PIECES:
        warnings.warn(
            f"the mesh of {body.name!r} has more than {MAX_PIECES} triangles around its hollows, "
            "so MuJoCo fills them; simplify it, or build it from several bodies",
            PoseDmpWarning,
            stacklevel=2,
        )
    if not 1 < len(pieces) <= MAX_PIECES:
        return body.shapes
    return tuple(replace(mesh, triangles=hull(points)) for points in pieces)


def _parts(triangles: Array) -> list[Array]:
    """The sets of triangles that hang together."""
    _, corners = np.unique(triangles.reshape(-1, 3).round(6), axis=0, return_inverse=True)
    corners, size = corners.reshape(-1, 3), corners.max() + 1
    edges = corners.ravel(), np.roll(corners, 1, axis=1).ravel()
    _, labels = connected_components(coo_matrix((np.ones(corners.size), edges), (size, size)))
    return [triangles[labels[corners[:, 0]] == label] for label in np.unique(labels)]


def _pieces(part: Array) -> list[Array]:
    points = part.reshape(-1, 3)
    if np.linalg.matrix_rank(points - points[0], tol=1e-5) == 3:
        planes, middles = ConvexHull(points).equations, part.mean(axis=1)
        some = middles[:: len(middles) // 2000 + 1]
        if all((planes[:, :3] @ middle + planes[:, 3]).max() > -_SKIN for middle in some):
            return [points]
    normals = face_normals(part)
    lengths = norm(normals)
    real = lengths > 1e-7
    inner = part[real] - _SKIN * (normals[real] / lengths[real, None])[:, None]
    return list(np.concatenate([part[real], inner], axis=1))
