"""What a motion may not exceed."""

from dataclasses import dataclass, replace

import numpy as np

from ..errors import PoseDmpError, require_positive
from ..faults import Code
from ..geometry.pose import checked_numbers

UNITS = {
    "linear_speed": "m/s",
    "angular_speed": "rad/s",
    "linear_acceleration": "m/s^2",
    "angular_acceleration": "rad/s^2",
    "linear_jerk": "m/s^3",
    "angular_jerk": "rad/s^3",
}

JOINT_RATES = ("joint_speed", "joint_acceleration", "joint_jerk")


class LimitError(PoseDmpError):
    """A motion that would break a limit. `time_scale` is one that fits, where slowing helps."""

    code = Code.LIMIT_EXCEEDED

    def __init__(self, message: str, time_scale: float | None = None) -> None:
        super().__init__(message)
        self.time_scale = time_scale


@dataclass(frozen=True)
class Limits:
    """Bounds on the norms of the setpoint's derivatives, and a box for its position; SI units."""

    linear_speed: float = 0.5
    linear_acceleration: float = 2.5
    linear_jerk: float = 100.0
    angular_speed: float = 1.5
    angular_acceleration: float = 8.0
    angular_jerk: float = 300.0
    workspace_min: tuple[float, ...] = (-1.0, -1.0, -0.1)
    workspace_max: tuple[float, ...] = (1.0, 1.0, 1.3)
    # For commanded joints: one value for all, or one for each. The URDF's holds if it is lower.
    joint_speed: tuple[float, ...] = ()
    joint_acceleration: tuple[float, ...] = ()
    joint_jerk: tuple[float, ...] = ()

    def __post_init__(self) -> None:
        for name in JOINT_RATES:
            object.__setattr__(self, name, tuple(np.ravel(getattr(self, name)).tolist()))
            for value in getattr(self, name):
                require_positive(f"limits.{name}", value)
        for name in UNITS:
            require_positive(f"limits.{name}", getattr(self, name))
        low = checked_numbers("limits.workspace_min", self.workspace_min, 3)
        high = checked_numbers("limits.workspace_max", self.workspace_max, 3)
        if not (low < high).all():
            raise PoseDmpError(
                f"limits.workspace_min {low.tolist()} must be below "
                f"limits.workspace_max {high.tolist()} on every axis"
            )

    @property
    def bounds(self) -> list[list[float]]:
        """Rows: speed, acceleration, jerk. Columns: linear, angular."""
        return table({name: getattr(self, name) for name in UNITS})


def gentler(limits: Limits, linear_acceleration: float) -> Limits:
    """With no more than this acceleration, and turns eased in proportion. 0 changes nothing."""
    if not 0 < linear_acceleration < limits.linear_acceleration:
        return limits
    angular = limits.angular_acceleration * linear_acceleration / limits.linear_acceleration
    return replace(limits, linear_acceleration=linear_acceleration, angular_acceleration=angular)


def table(values: dict[str, float]) -> list[list[float]]:
    """Six values by name, laid out like `Limits.bounds`."""
    ordered = [values[name] for name in UNITS]
    return [ordered[0:2], ordered[2:4], ordered[4:6]]
