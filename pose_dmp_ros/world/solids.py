"""Distances between shapes. All use of Pinocchio's collision library is here."""

from functools import cache, lru_cache
from importlib.util import find_spec
from typing import Any, NamedTuple

import numpy as np
from scipy.spatial import ConvexHull

from ..extras import import_extra
from ..geometry.quaternion import Array, norm
from .shapes import Shape

_ROUNDING = 5e-5  # m; at a smaller distance, the normal may point anywhere
_NEARLY_CONVEX = 0.999  # of its hull's volume
_MOST_CONTACTS = 50


class Solid(NamedTuple):
    geometry: Any
    middle: Array  # of the box around it, along its own axes
    half: Array
    hollow: bool = False  # a mesh of triangles that is not convex


class Distance(NamedTuple):
    metres: float  # below 0, how deep they overlap
    point: Array  # on the first solid
    normal: Array  # the way in which the first would get farther, or zeros


@cache
def collision_library() -> Any:
    """Under its new name or its old one."""
    import_extra("pinocchio", "reach")
    return import_extra("coal" if find_spec("coal") else "hppfcl", "reach")


def hull_points(points: Array) -> Array:
    return points[ConvexHull(points).vertices]


def convex_solid(points: Array) -> Solid:
    # By content, since a worker process gets a new copy of the arm with every plan.
    return _convex(np.ascontiguousarray(points, dtype=float).tobytes())


@lru_cache(maxsize=256)
def _convex(content: bytes) -> Solid:
    library, points = collision_library(), hull_points(np.frombuffer(content).reshape(-1, 3))
    corners = getattr(library, "StdVec_Vec3s", None) or library.StdVec_Vec3f
    vertices, faces = corners(), library.StdVec_Triangle()
    vertices.extend(list(points))
    faces.extend([library.Triangle(*face) for face in ConvexHull(points).simplices.tolist()])
    return Solid(library.Convex(vertices, faces), *_box_around(points))


@lru_cache(maxsize=4096)
def solid_of(shape: Shape) -> Solid:
    """In the shape's own frame."""
    library, size = collision_library(), shape.size
    if shape.kind == "box":
        return Solid(library.Box(*size), np.zeros(3), np.array(size) / 2)
    if shape.kind == "cylinder":
        return Solid(
            library.Cylinder(*size), np.zeros(3), np.array([size[0], size[0], size[1] / 2])
        )
    if shape.kind == "sphere":
        # The library misjudges the depth of a Sphere whose middle is inside the other.
        return Solid(library.Ellipsoid(*size * 3), np.zeros(3), np.full(3, size[0]))
    points = shape.triangles.reshape(-1, 3)
    volume = abs(np.linalg.det(shape.triangles - points.mean(axis=0)).sum()) / 6
    if _NEARLY_CONVEX < volume / ConvexHull(points).volume < 1 / _NEARLY_CONVEX:
        return convex_solid(points)
    mesh = library.BVHModelOBBRSS()
    mesh.beginModel(len(shape.triangles), len(points))
    mesh.addVertices(points)
    mesh.addTriangles(np.arange(len(points), dtype=np.int64).reshape(-1, 3))
    mesh.endModel()
    return Solid(mesh, *_box_around(points), hollow=True)


def _box_around(points: Array) -> tuple[Array, Array]:
    low, high = points.min(axis=0), points.max(axis=0)
    return (low + high) / 2, (high - low) / 2


class Ruler:
    """Holds the library's scratch data, so each thread needs its own."""

    def __init__(self) -> None:
        self._library = library = collision_library()
        self.place = getattr(library, "Transform3s", None) or library.Transform3f
        self._request, self._result = library.DistanceRequest(), library.DistanceResult()

    def metres(self, a: Solid, at: Any, b: Solid, other: Any) -> float:
        """`at` and `other` come from `place(rotation, position)`. Only `b` may be hollow."""
        self._result.clear()
        self._contact = None
        metres = self._library.distance(
            a.geometry, at, b.geometry, other, self._request, self._result
        )
        if b.hollow and metres <= 0:  # the search has ended at the first triangle that touches
            request, found = self._library.CollisionRequest(), self._library.CollisionResult()
            request.num_max_contacts, request.enable_contact = _MOST_CONTACTS, True
            self._library.collide(a.geometry, at, b.geometry, other, request, found)
            contacts = [
                Distance(-abs(each.penetration_depth), np.array(each.pos), -np.array(each.normal))
                for each in found.getContacts()
            ]
            self._contact = min(contacts, key=lambda each: each.metres, default=None)
        return self._contact.metres if self._contact else float(metres)

    def latest(self) -> Distance:
        """All that is known of the last measurement."""
        if self._contact:
            return self._contact
        result = self._result
        metres, point = result.min_distance, np.array(result.getNearestPoint1())
        way = (point - result.getNearestPoint2()) * (1.0 if metres > 0 else -1.0)
        length = float(norm(way))
        return Distance(metres, point, way / length if length > _ROUNDING else np.zeros(3))
