"""Learn a primitive from one recording, or from several takes of one task."""

from __future__ import annotations  # keeps the signatures short in help()

import math
from collections.abc import Sequence
from dataclasses import replace
from numbers import Integral

import numpy as np
from scipy.interpolate import PchipInterpolator

from ...errors import PoseDmpError, require_within
from ...geometry import pose
from ...geometry.quaternion import Array, norm
from ..blocks import in_blocks
from ..cleaning.glitches import noise_of
from ..forces import throughout
from ..primitive import MAX_KERNELS, MIN_KERNELS, Primitive
from ..recording import Recording
from ..segmentation.parts import grip_of
from ..takes.averaging import average_takes
from .kernels import (
    CLOSE_ENOUGH,
    KERNELS_PER_SECOND,
    RolloutFit,
    divided,
    even_breaks,
    place_kernels,
    spline_from_weights,
)
from .straying import find_stray

MAX_KERNELS_PER_SECOND = 1000
MAX_KERNELS_PER_SAMPLE = 10
STIFFNESS_RANGE = (1.0, 1e5)

_FEWEST_CHOSEN = 10
_AT_SPEED = 0.2  # m/s
_CLEAN = 5e-4  # m of noise
_ALWAYS_SUPPORTED = 200  # kernels
_LARGEST_ERROR = np.array([0.02, 0.2])  # m and rad, as RMS
_LARGEST_SHARE = 0.1  # of how far the samples spread, if that is more
_JUDGED = 2000  # samples


def learn(
    recording: Recording | Sequence[Recording],
    name: str = "primitive",
    *,
    kernels: int | None = None,
    stiffness: float | None = None,
) -> Primitive:
    """Fit a pose primitive. Given several takes, align them in time and fit their mean.

    Where the gripper acts before the end, learn each part that `segment` gives.
    By default the kernel count comes from the data, and the stiffness (1/s^2) from the duration.
    A fit that strays from the recording is made again, and refused if it still does.
    """
    demonstration = recording if isinstance(recording, Recording) else average_takes(recording)
    grip = grip_of(demonstration)
    if demonstration.forces is not None:
        forces = throughout(demonstration.times, demonstration.forces, demonstration.source or name)
        demonstration = replace(demonstration, forces=forces)
    times, poses, duration = demonstration.times, demonstration.poses, demonstration.duration
    if stiffness is None:
        stiffness = default_stiffness(duration)
    require_within("stiffness", stiffness, *STIFFNESS_RANGE)
    chosen = kernels is None
    if kernels is None:
        kernels = _choose_kernels(times, poses)
    if not isinstance(kernels, Integral):
        raise PoseDmpError(f"kernels is {kernels!r}; it must be a whole number")
    # Far more kernels than samples would leave the fit to rounding errors.
    supported = max(_ALWAYS_SUPPORTED, MAX_KERNELS_PER_SAMPLE * len(times))
    most = min(MAX_KERNELS, math.ceil(MAX_KERNELS_PER_SECOND * duration), supported)
    require_within("kernels", kernels, MIN_KERNELS, most)

    def fitted(count: int, times: Array, poses: Array) -> Primitive:
        breaks = place_kernels(times, poses, count)
        weights = RolloutFit(breaks, times).weights(poses)
        if norm(spline_from_weights(breaks, weights)(divided(breaks, 4))[:, 3:]).min() < 0.5:
            raise PoseDmpError(f"{name}: {count} kernels are too few to follow the turns")
        objects = demonstration.objects
        return Primitive(name, demonstration, weights, float(stiffness), breaks, objects, grip)

    primitive = fitted(kernels, times, poses)
    if find_stray(primitive, times, poses):
        # With samples all along the way, the fit has no room to swing.
        kernels = min(2 * kernels, most) if chosen else kernels
        dense = np.union1d(times, divided(even_breaks(duration, kernels), 4))
        columns = (PchipInterpolator(times, column)(dense) for column in poses.T)
        primitive = fitted(kernels, dense, np.column_stack(list(columns)))
        if stray := find_stray(primitive, times, poses):
            raise PoseDmpError(
                f"{name}: the learned motion {stray}, so it is refused; look for a jump or for "
                f"bad rows there in {demonstration.source or 'the recording'}"
                + ("" if chosen else ", or allow more kernels")
            )
    if chosen:
        _refuse_misfit(primitive)
    return primitive


def default_stiffness(duration: float) -> float:
    return max(100.0, (10 / duration) ** 2)


def fit_error(primitive: Primitive) -> tuple[float, float]:
    """The RMS distance from the demonstration, in metres and radians."""
    demonstration = primitive.demonstration
    path = primitive.path()

    def squares(times: Array, *shown: Array) -> Array:
        return pose.sizes(pose.difference(path.poses(times), np.hstack(shown))) ** 2

    series = demonstration.times, demonstration.positions, demonstration.orientations
    metres, radians = np.sqrt(np.mean(in_blocks(squares, *series), axis=0))
    return float(metres), float(radians)


def _refuse_misfit(primitive: Primitive) -> None:
    """A stray is measured against the noise, so numbers that are all noise have none."""
    shown = primitive.demonstration
    some = slice(None, None, 1 + len(shown.times) // _JUDGED)
    poses = np.hstack([shown.positions[some], shown.orientations[some]])
    errors = pose.difference(primitive.path().poses(shown.times[some]), poses)
    error = np.sqrt(np.mean(pose.sizes(errors) ** 2, axis=0))
    spread = pose.rate_sizes(poses.std(axis=0))
    if (wrong := error > np.maximum(_LARGEST_ERROR, _LARGEST_SHARE * spread)).any():
        size = f"{1000 * error[0]:.0f} mm" if wrong[0] else f"{error[1]:.2f} rad"
        raise PoseDmpError(
            f"{primitive.name}: the best fit is {size} from the samples on average, so they are "
            f"no arm's motion; check what {shown.source or 'the recording'} holds, and its units"
        )


def _choose_kernels(times: Array, poses: Array) -> int:
    """The fewest kernels that do about as well as the most that the samples can support."""

    def scatter(kernels: int) -> Array:
        return RolloutFit(even_breaks(times[-1], kernels), times).scatter(poses)

    share = 0.8 if _cleanly_at_speed(times, poses) else 0.5
    most = min(round(KERNELS_PER_SECOND * times[-1]) + _FEWEST_CHOSEN, int(share * len(times)))
    kernels = max(most, _FEWEST_CHOSEN)
    allowed = np.maximum(1.05 * scatter(kernels), CLOSE_ENOUGH)
    while (fewer := int(kernels / 1.4)) >= _FEWEST_CHOSEN and (scatter(fewer) <= allowed).all():
        kernels = fewer
    return kernels


def _cleanly_at_speed(times: Array, poses: Array) -> bool:
    """Easing such an end adds detail, which a slow logger's samples do not call for."""
    ends = np.diff(poses[[0, 1, -2, -1], :3], axis=0)[::2] / np.diff(times)[[0, -1], None]
    return bool(norm(ends).max() > _AT_SPEED and noise_of(times, poses, degree=5)[0] < _CLEAN)
