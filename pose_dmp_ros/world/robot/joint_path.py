"""A motion in joint space, and the margins that it has to keep.

A compliant arm strays from the setpoint, and its joints stray the more, the nearer it is to a
singularity. Its elbow also swings. benchmarks/reach.py shows what the margins for these achieve.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ...geometry.quaternion import Array, norm
from .arm import Arm

SINGULAR = 0.05  # the dexterity below which a posture counts as singular
_STRAY = 0.007  # levers and rad
_STRAY_SPEED = 0.07  # of a joint's speed, at a dexterity of 1
_SWING = 0.05  # rad
_SWING_SPEED = 0.3  # of the joints' speeds
_SLACK_AT_START = 0.002  # rad
_SINGULAR_IF_COMMANDED = 0.002  # commanded joints do not stray, so their speed limits decide
_MARGIN_IF_COMMANDED = 0.01  # rad


@dataclass(frozen=True, eq=False)
class JointPath:
    arm: Arm
    rest: Array  # the posture that the elbow is drawn to
    times: Array
    poses: Array
    # If the poses leave the arm's reach, these three end there.
    joints: Array
    dexterity: Array  # the Jacobian's least singular value, in levers and rad; 0 at a singularity
    elbow_parts: Array  # how far each joint moves per radian that leaves the tool in place
    path_duration: float = 0.0  # of the plan that was followed

    @property
    def complete(self) -> bool:
        return len(self.joints) == len(self.times)

    def at(self, time: float) -> Array:
        return np.array([np.interp(time, self.times, values) for values in self.joints.T])

    def singular(self) -> np.ndarray:
        """For each sample. An arm that starts near a singularity may move away from it."""
        least = _SINGULAR_IF_COMMANDED if self.arm.commanded else SINGULAR
        return self.dexterity < np.clip(0.9 * self.dexterity[0], least / 5, least)

    def margins(self) -> Array:
        """How far each joint has to stay from its limits, at each sample."""
        scales = np.where(self.arm.turns, 1.0, self.arm.lever)
        if self.arm.commanded:
            return scales * np.full(self.joints.shape, _MARGIN_IF_COMMANDED)
        return scales * (_STRAY * self._gains() + _SWING * self.elbow_parts)

    def past_margins(self) -> np.ndarray:
        """For each sample and joint. One that starts within its margin may get no nearer."""
        margins, arm = self.margins(), self.arm
        lowest = np.minimum(arm.lowest + margins, self.joints[0] - _SLACK_AT_START)
        highest = np.maximum(arm.highest - margins, self.joints[0] + _SLACK_AT_START)
        return (self.joints < lowest) | (self.joints > highest)

    def speeds(self) -> Array:
        """Of each joint, from each sample to the next."""
        return np.abs(np.diff(self.joints, axis=0)) / np.diff(self.times)[:, None]

    def speed_limits(self) -> Array:
        """As `speeds`. They may fall towards a stop."""
        limits = np.tile(self.arm.max_speeds, (len(self.joints) - 1, 1))
        for joint, limit in enumerate(self.arm.limits):
            if limit.slowdown:
                values = self.joints[:, joint].tolist()
                limits[:, joint] = [limit.speed_limit(b, b > a) for a, b in pairwise(values)]
        return limits

    def strain(self) -> Array:
        """As `speeds`, with the margins added, as shares of the limits. Time scales it exactly."""
        shares = self.speeds() / self.speed_limits()
        if self.arm.commanded:
            return shares
        swing = _SWING_SPEED * _between(self.elbow_parts) * norm(shares)[:, None]
        swing[:, np.isinf(self.arm.max_speeds)] = 0.0
        return shares * (1 + _STRAY_SPEED * _between(self._gains())) + swing

    def _gains(self) -> Array:
        return 1 / np.maximum(self.dexterity, SINGULAR)[:, None]


def _between(values: Array) -> Array:
    return (values[1:] + values[:-1]) / 2
