"""What a motion puts out. Twists are physical velocities in the base frame."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .pose import Floats
from .quaternion import Array


class Setpoint(NamedTuple):
    pose: Floats  # x, y, z, qx, qy, qz, qw
    twist: Floats  # vx, vy, vz, wx, wy, wz

    @property
    def position(self) -> Array:
        return np.array(self.pose[:3])

    @property
    def orientation(self) -> Array:
        return np.array(self.pose[3:])

    @property
    def linear(self) -> Array:
        return np.array(self.twist[:3])

    @property
    def angular(self) -> Array:
        return np.array(self.twist[3:])


@dataclass(frozen=True, eq=False)
class Trajectory:
    times: Array  # (n,)
    positions: Array  # (n, 3)
    orientations: Array  # (n, 4) x, y, z, w
    linear: Array  # (n, 3)
    angular: Array  # (n, 3)
    gripper: Array | None = None  # (n,) the value in force, for a motion with a gripper
    joints: dict[str, Array] | None = None  # (n,) by name, for a motion merged with `joints`

    @property
    def duration(self) -> float:
        return float(self.times[-1] - self.times[0])
