"""A rigid body: something in the cell, a tool, or a link of the arm."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from ..geometry.pose import IDENTITY, compose
from ..geometry.quaternion import Array, rotate
from .shapes import NO_INERTIA, Inertia, Shape, Vessel

FRICTION = 0.3
ARM_PARTS = ("arm", "finger", "tool")  # as reports name them; `tool` is a bare last link


@dataclass(frozen=True, eq=False)
class Body:
    name: str
    shapes: tuple[Shape, ...]  # in its own frame, like its inertia
    pose: Array = field(default_factory=IDENTITY.copy)
    inertia: Inertia = NO_INERTIA
    clearance: float | None = None  # m, if not the cell's; 0 lets the tool touch it
    friction: float = FRICTION  # of two bodies that touch, the lower one counts
    colour: tuple[float, ...] = (0.85, 0.86, 0.88, 1.0)
    vessel: Vessel | None = None  # what its shapes form, if they do
    heap: str = ""  # for a grain, the name of all of them
    inside: str = ""  # and the vessel that they start in
    off_by: tuple[float, ...] = (0.0, 0.0, 0.0)  # m from its pose to where a simulation puts it

    @property
    def loose(self) -> bool:
        return self.inertia.mass > 0

    def placed(self, pose: Array) -> "Body":
        return replace(self, pose=compose(pose, self.pose))

    @cached_property
    def corners(self) -> Array:
        """Points whose hull holds it, in the frame that its pose is given in."""
        return self.pose[:3] + np.vstack([shape.corners for shape in self.shapes]) @ self._axes

    def local(self, points: Array) -> Array:
        """The same points in its own frame."""
        return (points - self.pose[:3]) @ self._axes.T

    @cached_property
    def _axes(self) -> Array:
        return rotate(self.pose[3:], np.eye(3))


def volume_of(shapes: Iterable[Shape]) -> Inertia:
    """Their inertia at a density of 1 kg/m^3."""
    return sum((shape.inertia() for shape in shapes), NO_INERTIA)
