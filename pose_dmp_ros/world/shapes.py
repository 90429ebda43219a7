"""The shapes that bodies are made of, and how their mass is spread."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise, product

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import ConvexHull

from ..geometry.pose import IDENTITY, compose, pose_from_rpy
from ..geometry.quaternion import Array, rotate

SIZES = {"box": ("x", "y", "z"), "cylinder": ("radius", "height"), "sphere": ("radius",)}


@dataclass(frozen=True, eq=False)
class Inertia:
    mass: float
    centre: Array
    matrix: Array  # (3, 3), about the centre

    def placed(self, pose: Array) -> "Inertia":
        axes = rotate(pose[3:], np.eye(3))
        return Inertia(self.mass, pose[:3] + self.centre @ axes, axes.T @ self.matrix @ axes)

    def with_mass(self, mass: float) -> "Inertia":
        return Inertia(mass, self.centre, self.matrix * mass / self.mass)

    def __add__(self, other: "Inertia") -> "Inertia":
        mass, gap = self.mass + other.mass, other.centre - self.centre
        share = other.mass / mass if mass else 0.0
        apart = self.mass * share * (gap @ gap * np.eye(3) - np.outer(gap, gap))
        return Inertia(mass, self.centre + gap * share, self.matrix + other.matrix + apart)


NO_INERTIA = Inertia(0.0, np.zeros(3), np.zeros((3, 3)))


@dataclass(frozen=True, eq=False)
class Shape:
    """A `box` has its whole edges as its size, a `cylinder` its radius and its height along z,
    and a `sphere` its radius. A `mesh` has triangles instead."""

    kind: str
    size: tuple[float, ...]
    pose: Array = field(default_factory=IDENTITY.copy)
    triangles: Array = field(default_factory=lambda: np.zeros((0, 3, 3)))

    def placed(self, pose: Array) -> "Shape":
        return replace(self, pose=compose(pose, self.pose))

    @cached_property
    def corners(self) -> Array:
        """Points whose hull is the shape, or nearly, in the frame that its pose is given in."""
        if self.kind == "mesh":
            points = self.triangles.reshape(-1, 3)
        elif self.kind == "box":
            points = np.array(list(product((-0.5, 0.5), repeat=3))) * self.size
        elif self.kind == "cylinder":
            points = np.vstack([_ring(self.size[0], z * self.size[1]) for z in (-0.5, 0.5)])
        else:
            angles = np.linspace(0, math.pi, 13)
            points = self.size[0] * np.vstack([_ring(math.sin(a), math.cos(a)) for a in angles])
        return self.pose[:3] + rotate(self.pose[3:], points)

    def inertia(self) -> Inertia:
        """Of its hull, at a density of 1 kg/m^3."""
        if self.kind == "sphere":
            mass = 4 / 3 * math.pi * self.size[0] ** 3
            return Inertia(mass, self.pose[:3], 0.4 * mass * self.size[0] ** 2 * np.eye(3))
        middle = self.corners.mean(axis=0)
        faces = hull(self.corners) - middle
        volumes, sums = np.linalg.det(faces) / 6, faces.sum(axis=1)
        mass = float(volumes.sum())
        centre = volumes @ sums / (4 * mass)
        points = np.concatenate([faces, sums[:, None]], axis=1)
        spread = np.einsum("n,nki,nkj", volumes / 20, points, points)
        spread -= mass * np.outer(centre, centre)
        return Inertia(mass, middle + centre, np.trace(spread) * np.eye(3) - spread)


@dataclass(frozen=True)
class Vessel:
    """An open container with equal sides. Its frame lies in the middle of its floor, inside."""

    profile: tuple[tuple[float, float], ...]  # (radius, height) of the inside, from floor to rim
    wall: float
    sides: int

    @property
    def radius(self) -> float:
        return self.profile[-1][0]

    @property
    def height(self) -> float:
        return self.profile[-1][1]

    def planks(self) -> tuple[Shape, ...]:
        """The floor and rings of boxes: convex shapes collide fast and reliably."""
        width, across = 2 * math.tan(math.pi / self.sides), 2 * self.profile[0][0]
        outwards = pose_from_rpy((0, 0, -self.wall / 2))
        turns = [pose_from_rpy(rpy=(0, 0, math.tau * i / self.sides)) for i in range(self.sides)]
        planks = [Shape("box", (across, across, self.wall), outwards)]
        for (r0, z0), (r1, z1) in pairwise(self.profile):
            slope = math.atan2(z1 - z0, r1 - r0)
            at = compose(pose_from_rpy(((r0 + r1) / 2, 0, (z0 + z1) / 2), (0, -slope, 0)), outwards)
            size = (math.hypot(r1 - r0, z1 - z0), max(r0, r1) * width, self.wall)
            planks += [Shape("box", size, compose(turn, at)) for turn in turns]
        return tuple(planks)

    def surface(self) -> Shape:
        """The same walls as one mesh, for drawing."""
        outside = [(r + self.wall, z) for r, z in self.profile]
        base = [(0.0, -self.wall), (self.profile[0][0], -self.wall)]
        radii, heights = np.array([*base, *outside, *self.profile[::-1], (0.0, 0.0)]).T
        angles = (2 * np.arange(self.sides + 1)[:, None] + 1) * math.pi / self.sides
        radii = radii / math.cos(math.pi / self.sides)
        grid = np.dstack([radii * np.cos(angles), radii * np.sin(angles), heights + 0 * angles])
        a, b, c, d = grid[:-1, :-1], grid[1:, :-1], grid[1:, 1:], grid[:-1, 1:]
        # The first and the last ring meet on the axis, and need one triangle a side.
        halves = np.stack([a, b, c], axis=2)[:, 1:], np.stack([a, c, d], axis=2)[:, :-1]
        return Shape("mesh", (), triangles=np.vstack([half.reshape(-1, 3, 3) for half in halves]))

    def under(self, points: Array, margin: float = 0.0) -> NDArray[np.bool_]:
        """Which points, given in its frame, are in it or straight above it."""
        x, y, z = points.T
        sector = math.tau / self.sides
        off_normal = (np.arctan2(y, x) + sector / 2) % sector - sector / 2
        radii, heights = np.array(self.profile).T
        wall = np.interp(z + margin, heights, radii) + margin
        return (z >= -margin) & (np.hypot(x, y) * np.cos(off_normal) <= wall)

    def contains(self, points: Array, margin: float = 0.0) -> NDArray[np.bool_]:
        """Which points are in it, below its rim."""
        return self.under(points, margin) & (points[..., 2] < self.height)


def hull(points: Array) -> Array:
    """The triangles (n, 3, 3) of the convex hull, facing outwards."""
    found = ConvexHull(points)
    faces = points[found.simplices]
    inwards = np.sum(face_normals(faces) * found.equations[:, :3], axis=1) < 0
    return np.where(inwards[:, None, None], faces[:, ::-1], faces)


def face_normals(triangles: Array) -> Array:
    """Each is twice as long as its triangle's area."""
    return np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0])


def _ring(radius: float, height: float) -> Array:
    angles = np.arange(32) * math.tau / 32
    return np.column_stack([radius * np.cos(angles), radius * np.sin(angles), height + 0 * angles])
