"""Inverse kinematics by small steps, so that the arm keeps its posture as a real one would."""

import math
from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dposv

from ...geometry.quaternion import Array
from .arm import Arm

# An arm with fewer than six joints cannot make up for the small errors of a fit.
MOST_MISS = (0.002, 0.02)  # m, rad

_LAST_STEP = 0.004  # rad; what it leaves is of the order of its square
_LONGEST_STEP = 0.5  # rad
_EYE = np.eye(6)


class Solution(NamedTuple):
    joints: Array
    error: Array  # the shift and turn that are left, in m and rad
    jacobian: Array  # in levers and rad, so that its rows compare

    @property
    def gap(self) -> tuple[float, float]:
        error = self.error.tolist()
        return math.hypot(*error[:3]), math.hypot(*error[3:])

    @property
    def reached(self) -> bool:
        metres, radians = self.gap
        return metres <= MOST_MISS[0] and radians <= MOST_MISS[1]


class Solver:
    def __init__(self, arm: Arm) -> None:
        self.arm, self.kinematics = arm, arm.kinematics()
        self._weights = np.repeat([1 / arm.lever, 1.0], 3)

    def solve(
        self,
        joints: Array,
        pose: Array,
        pull: Array | None = None,
        iterations: int = 8,
        bounds: tuple[Array, Array] | None = None,
    ) -> Solution:
        """Joints near these for a pose, moved by as much of `pull` as leaves the tool in place."""
        target = self.kinematics.target(pose)
        for left in range(iterations, -1, -1):
            error, jacobian = self.kinematics.error_and_jacobian(joints, target)
            miss, jacobian = error * self._weights, jacobian * self._weights[:, None]
            if not left:
                break
            # Damping that grows with the error is exact at the end, and calm at a singularity.
            damping = 0.1 * miss.dot(miss) + 1e-7
            if pull is None:
                step = _damped_step(jacobian, miss, damping)
            else:
                step = pull + _damped_step(jacobian, miss - jacobian.dot(pull), damping)
            size, pull = math.sqrt(step.dot(step)), None
            if size > _LONGEST_STEP:
                step *= _LONGEST_STEP / size
            if bounds is not None:
                step = np.minimum(np.maximum(joints + step, bounds[0]), bounds[1]) - joints
            joints = joints + step
            if size < _LAST_STEP:
                return Solution(joints, error - jacobian.dot(step) / self._weights, jacobian)
        return Solution(joints, error, jacobian)

    def approach(self, joints: Array, pose: Array, iterations: int) -> Solution:
        """The nearest that the tool gets to a pose out of reach. Its orientation comes first."""
        target, weights = self.kinematics.target(pose), self._weights * np.repeat([1.0, 10.0], 3)
        for _ in range(iterations):
            error, jacobian = self.kinematics.error_and_jacobian(joints, target)
            miss, jacobian = error * weights, jacobian * weights[:, None]
            # At full stretch, less damping than this would swing the elbow to and fro.
            damping = 1.5 * math.hypot(*miss[:3]) + 1e-4
            step = _damped_step(jacobian, miss, damping)
            joints = joints + step
            if step @ step < 1e-6:
                break
        return Solution(joints, error, jacobian)


def _damped_step(jacobian: Array, miss: Array, damping: float) -> Array:
    # At this size, np.linalg.solve and @ spend most of their time on checking their arguments.
    return dposv(jacobian.dot(jacobian.T) + damping * _EYE, miss)[1].dot(jacobian)
