"""Primitives that nobody showed: a straight move, and another one backwards."""

from dataclasses import replace
from functools import cache

import numpy as np

from ..geometry import pose, quaternion
from ..geometry.path import minimum_jerk
from ..geometry.quaternion import Array
from ..learning.fit import kernels
from ..learning.primitive import Primitive
from ..learning.recording import Recording

_STIFFNESS = 400.0  # 1/s^2
_PHASES = np.linspace(0.0, 1.0, 41)


def straight_move(name: str, start: Array, goal: Array, duration: float, pieces: int) -> Primitive:
    """With the least jerk, from rest to rest, and turning the shorter way."""
    way = np.append(goal[:3], quaternion.nearest_sign(goal[3:], start[3:])) - start
    poses = pose.normalized(start + minimum_jerk(_PHASES)[:, None] * way)
    shown = Recording(duration * _PHASES, poses[:, :3], poses[:, 3:])
    breaks = np.linspace(0.0, duration, pieces + 1)
    return Primitive(name, shown, start + _shares(pieces)[:, None] * way, _STIFFNESS, breaks)


def backwards(primitive: Primitive) -> Primitive:
    """It leaves the gripper alone."""
    shown, end = primitive.demonstration, primitive.duration
    shown = replace(
        shown,
        times=end - shown.times[::-1],
        positions=shown.positions[::-1],
        orientations=shown.orientations[::-1],
        gripper=None,
        forces=None if shown.forces is None else shown.forces[::-1],
    )
    weights, breaks = primitive.weights[::-1], primitive.breaks[-1] - primitive.breaks[::-1]
    return replace(primitive, demonstration=shown, weights=weights, breaks=breaks, grip=None)


@cache
def _shares(pieces: int) -> Array:
    """The weights with which the kernels give a minimum-jerk step exactly."""
    count = pieces + kernels.DEGREE
    basis = kernels.spline_from_weights(np.linspace(0.0, 1.0, pieces + 1), np.eye(count))
    shares = np.linalg.lstsq(basis(_PHASES), minimum_jerk(_PHASES), rcond=None)[0]
    shares[: kernels.PINNED], shares[-kernels.PINNED :] = 0.0, 1.0
    return shares
