"""A move of the joints from rest to rest, between the path and an arm that has stopped.

It runs along the path, where that was checked, and crosses only what is left.
"""

from collections.abc import Iterator, Sequence
from math import ceil
from typing import NamedTuple

import numpy as np

from ...geometry.path import Path, minimum_jerk
from ...geometry.pose import Floats
from ...geometry.quaternion import Array
from ...world.limits import Limits
from ...world.robot.joint_limits import JointLimit

_SLOW, _BRISK = 0.3, 0.8  # of the joints' limits
_REACH = 1.0  # m from a joint to the tool, by which the tool's speed is kept down
_LOOKS = np.linspace(0.0, 1.0, 201)
_SHORTEST = 0.05  # s
_FURTHEST_BACK = 0.5  # rad along the path


class Place(NamedTuple):
    time: float  # on the path
    offset: Array  # from the path's joints then


def place_of(joints: Floats, curve: Path, latest: float) -> Place:
    """The path's nearest point shortly before a time."""
    passed = np.append(curve.breaks[curve.breaks < latest][-200:], latest)
    way = np.append(
        0.0, np.cumsum(np.abs(np.diff(curve.derivative(passed, 0), axis=0)).max(axis=1))
    )
    times = np.interp(way[-1] - _FURTHEST_BACK * _LOOKS, way, passed)
    offsets = joints - curve.derivative(times, 0)
    nearest = np.square(offsets).sum(axis=1).argmin()
    return Place(float(times[nearest]), offsets[nearest])


def glide(
    curve: Path,
    first: Place,
    last: Place,
    joints: Sequence[JointLimit],
    limits: Limits | None,
    dt: float,
) -> Iterator[Floats]:
    """The commands after `first`, `dt` apart. Without the tool's `limits`, it is brisk."""

    def at(phases: Array) -> Array:
        shares = minimum_jerk(phases)
        on_path = curve.derivative(first.time + shares * (last.time - first.time), 0)
        return on_path + first.offset + shares[..., None] * (last.offset - first.offset)

    rates = [np.abs(np.diff(at(_LOOKS), order, axis=0)) / _LOOKS[1] ** order for order in (1, 2, 3)]
    bounds = (_SLOW if limits else _BRISK) * np.transpose([joint.bounds for joint in joints])
    seconds = [(rates[k] / bounds[k]).max() ** (1 / (k + 1)) for k in range(3)]
    for k, (linear, angular) in enumerate(limits.bounds if limits else ()):
        seconds.append(
            (rates[k].sum(axis=1).max() / min(linear / _REACH, angular)) ** (1 / (k + 1))
        )
    ticks = ceil(max(*seconds, _SHORTEST) / dt)
    for done in range(0, ticks, 100):
        yield from at(np.arange(done + 1, min(done + 100, ticks) + 1) / ticks).tolist()
