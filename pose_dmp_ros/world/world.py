"""All that a plan is made for and held against, besides its task."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from numpy.typing import ArrayLike

from ..errors import PoseDmpError
from ..geometry.quaternion import Array
from .bodies import Body
from .cell import Cell
from .limits import Limits
from .robot.arm import Arm


@dataclass(frozen=True, eq=False)
class World:
    limits: Limits | None = None  # without them, planning goes by the defaults and checks none
    retimed_acceleration: float = 0.0  # m/s^2 that a retimed plan keeps to; 0 is the limit
    objects: Mapping[str, Array] = field(default_factory=dict)  # where they are now
    arm: Arm | None = None
    joints: ArrayLike | None = None  # the arm's, at the start; without them they are searched
    cell: Cell | None = None  # the tool and the bodies
    obstacles: Mapping[str, Body] = field(default_factory=dict)  # that the task brought

    def __post_init__(self) -> None:
        if self.joints is not None and self.arm is None:
            raise PoseDmpError("start joints were given without an arm; give its URDF and tip too")

    @property
    def has_bodies(self) -> bool:
        """Whether collisions are checked. A stiff arm is always kept clear of itself."""
        if self.arm and self.arm.commanded and self.arm.hulls:
            return True
        return bool(self.obstacles or (self.cell and (self.cell.bodies or self.cell.tool)))

    @property
    def planning_limits(self) -> Limits:
        return self.limits or Limits()
