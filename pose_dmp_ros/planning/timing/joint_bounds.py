"""What commanded joints add to a retiming: bounds on their accelerations and jerks."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...geometry.path import Path
from ...geometry.quaternion import Array
from ...world.robot.commanded_path import USABLE, CommandedPath
from ...world.robot.joint_path import JointPath

_BETWEEN_PHASES = np.array([0.99, 0.985, 0.96])  # room for the peaks between them


@dataclass(frozen=True)
class JointBounds:
    """A speed cap that knows more."""

    speed_cap: Callable[[Array, Array], Array]
    follow: Callable[[Path], JointPath | None]

    def __call__(self, times: Array, poses: Array) -> Array:
        return self.speed_cap(times, poses)


def joint_slowdowns(path: Path, speed_cap: object) -> Array:
    """For each piece, the factor on time that would just meet the joints' bounds, if any."""
    if (joints := _followed(path, speed_cap)) is None:
        return np.zeros(len(path.coefficients))
    firsts = joints.times.searchsorted(path.breaks[:-1] - 1e-9)
    return np.maximum.reduceat(joints.strain().max(axis=1), firsts)


def joint_shares(path: Path, speed_cap: object, phases: Array) -> tuple[Array, Array] | None:
    """The joints' three derivatives, as (3, pieces, phases, joints); and their bounds, likewise."""
    if (joints := _followed(path, speed_cap)) is None:
        return None
    inside = np.clip(phases, 1e-6, 1 - 1e-6)  # the jerk steps at a break
    times = path.breaks[:-1, None] + np.diff(path.breaks)[:, None] * inside
    rates = np.array([joints.curve.derivative(times, order) for order in (1, 2, 3)])
    bounds = (_BETWEEN_PHASES * USABLE)[:, None, None, None] * joints.arm.bounds[:, None, None]
    bounds = np.broadcast_to(bounds, rates.shape).copy()
    bounds[0] *= (joints.speed_limits() / joints.arm.max_speeds)[joints.curve.pieces_at(times)]
    return rates, bounds


def _followed(path: Path, speed_cap: object) -> CommandedPath | None:
    """None also where no timing helps. The check will then say why."""
    joints = speed_cap.follow(path) if isinstance(speed_cap, JointBounds) else None
    return joints if isinstance(joints, CommandedPath) and not joints.singular().any() else None
