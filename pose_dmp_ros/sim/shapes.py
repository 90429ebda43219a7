"""The solids of a scene, in terms that both simulators have."""

import math
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..geometry import quaternion
from ..geometry.quaternion import Array

Colour = tuple[float, float, float, float]


def rotate(q: Array, vectors: ArrayLike) -> Array:
    twice = 2 * np.cross(q[:3], np.asarray(vectors, dtype=float))
    return vectors + q[3] * twice + np.cross(q[:3], twice)


@dataclass(frozen=True, eq=False)
class Frame:
    position: Array = field(default_factory=lambda: np.zeros(3))
    orientation: Array = field(default_factory=lambda: np.array([0.0, 0.0, 0.0, 1.0]))

    @property
    def pose(self) -> Array:
        return np.concatenate([self.position, self.orientation])

    def __matmul__(self, inner: "Frame") -> "Frame":
        return Frame(
            self.position + rotate(self.orientation, inner.position),
            quaternion.multiply(self.orientation, inner.orientation),
        )


def frame(position: ArrayLike = (0, 0, 0), rpy: ArrayLike = (0, 0, 0)) -> Frame:
    roll, pitch, yaw = quaternion.exp(np.diag(np.asarray(rpy, dtype=float)))
    orientation = quaternion.multiply(yaw, quaternion.multiply(pitch, roll))
    return Frame(np.array(position, dtype=float), orientation)


@dataclass(frozen=True)
class Box:
    frame: Frame
    size: tuple[float, float, float]  # whole edges


@dataclass(frozen=True)
class Vessel:
    """An open container with equal sides. Its frame lies in the middle of its floor, inside."""

    frame: Frame
    profile: tuple[tuple[float, float], ...]  # (radius, height) of the inside, from floor to rim
    thickness: float
    sides: int
    colour: Colour

    @property
    def radius(self) -> float:
        return self.profile[-1][0]

    @property
    def height(self) -> float:
        return self.profile[-1][1]

    def boxes(self) -> list[Box]:
        """The floor and rings of planks: simulators collide convex shapes fast and reliably."""
        wall, width = self.thickness, 2 * math.tan(math.pi / self.sides)
        across = 2 * self.profile[0][0]
        boxes = [Box(self.frame @ frame((0, 0, -wall / 2)), (across, across, wall))]
        for (r0, z0), (r1, z1) in pairwise(self.profile):
            slope = math.atan2(z1 - z0, r1 - r0)
            plank = frame(((r0 + r1) / 2, 0, (z0 + z1) / 2), (0, -slope, 0))
            plank = plank @ frame((0, 0, -wall / 2))
            size = (math.hypot(r1 - r0, z1 - z0), r1 * width, wall)
            boxes += [Box(self.frame @ turn @ plank, size) for turn in self._turns()]
        return boxes

    def triangles(self) -> Array:
        """The same walls as one surface (n, 3, 3) in the vessel's frame, for drawing."""
        outside = [(r + self.thickness, z) for r, z in self.profile]
        base = [(0.0, -self.thickness), (self.profile[0][0], -self.thickness)]
        radii, heights = np.array([*base, *outside, *self.profile[::-1], (0.0, 0.0)]).T
        angles = (2 * np.arange(self.sides + 1)[:, None] + 1) * math.pi / self.sides
        radii = radii / math.cos(math.pi / self.sides)
        grid = np.dstack([radii * np.cos(angles), radii * np.sin(angles), heights + 0 * angles])
        a, b, c, d = grid[:-1, :-1], grid[1:, :-1], grid[1:, 1:], grid[:-1, 1:]
        # The first and the last ring meet on the axis, and need one triangle a side.
        halves = np.stack([a, b, c], axis=2)[:, 1:], np.stack([a, c, d], axis=2)[:, :-1]
        return np.concatenate([half.reshape(-1, 3, 3) for half in halves])

    def rim(self) -> Array:
        """Its inner corners, (sides, 3)."""
        corner = frame((self.radius, self.radius * math.tan(math.pi / self.sides), self.height))
        return np.array([(self.frame @ turn @ corner).position for turn in self._turns()])

    def under(self, points: Array, margin: float = 0.0) -> NDArray[np.bool_]:
        """Which points are in this upright vessel or straight above it."""
        x, y, z = (points - self.frame.position).T
        sector = 2 * math.pi / self.sides
        yaw = 2 * math.atan2(*self.frame.orientation[2:])
        off_normal = (np.arctan2(y, x) - yaw + sector / 2) % sector - sector / 2
        radii, heights = np.array(self.profile).T
        wall = np.interp(z + margin, heights, radii) + margin
        return (z >= -margin) & (np.hypot(x, y) * np.cos(off_normal) <= wall)

    def contains(self, points: Array, margin: float = 0.0) -> NDArray[np.bool_]:
        """Which points are in this upright vessel, below its rim."""
        return self.under(points, margin) & (points[:, 2] < self.frame.position[2] + self.height)

    def _turns(self) -> list[Frame]:
        return [frame(rpy=(0, 0, 2 * math.pi * i / self.sides)) for i in range(self.sides)]


def stl_from_triangles(triangles: Array) -> bytes:
    normals = np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0])
    faces = np.zeros(len(triangles), [("normal", "<f4", 3), ("at", "<f4", (3, 3)), ("pad", "<u2")])
    faces["normal"], faces["at"] = quaternion.normalize(normals), triangles
    return bytes(80) + len(faces).to_bytes(4, "little") + faces.tobytes()


def numbers(*values: ArrayLike) -> str:
    """Values as model files write them."""
    return " ".join(f"{x:.10g}" for value in values for x in np.ravel(value))
