"""A joint position servo, as an industrial arm has. It trails its command by 20 ms."""

import numpy as np

from ...geometry.quaternion import Array
from .kinds import TIME_STEP
from .model import ArmModel

_FREQUENCY = 100.0  # 1/s, critically damped
_LOAD_RATE = 15.0  # 1/s at which it makes up for a load
_STEPS_PER_INERTIA = 10


class Servo:
    def __init__(self, arm: ArmModel, armature: float) -> None:
        self._arm, self._motors = arm, armature * np.eye(len(arm.positions))
        # How an unloaded servo would move. Only the gap to that is integrated, so none overshoots.
        self._ideal, self._ideal_speeds = arm.positions.copy(), np.zeros(len(arm.positions))
        self._load = np.zeros(len(arm.positions))
        self._steps = 0

    def torques(self, command: Array) -> Array:
        arm = self._arm
        if self._steps % _STEPS_PER_INERTIA == 0:
            self._inertia = arm.mass_matrix() + self._motors
        self._steps += 1
        pull = _pull(command - arm.positions, arm.velocities)
        wanted = self._inertia @ pull + arm.bias + self._load
        torques = np.clip(wanted, -arm.max_torques, arm.max_torques)
        if (torques == wanted).all():
            behind = self._inertia @ (self._ideal - arm.positions)
            self._load += _LOAD_RATE * _FREQUENCY**2 * TIME_STEP * behind
        self._ideal_speeds += TIME_STEP * _pull(command - self._ideal, self._ideal_speeds)
        self._ideal += TIME_STEP * self._ideal_speeds
        return torques


def _pull(errors: Array, speeds: Array) -> Array:
    return _FREQUENCY * (_FREQUENCY * errors - 2 * speeds)
