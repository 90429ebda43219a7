"""Learn a primitive from one recording, or from several takes of one task."""

import math
from collections.abc import Sequence
from numbers import Integral

import numpy as np

from ..errors import PoseDmpError, require_within
from ..geometry import pose
from ..geometry.quaternion import Array, norm
from .kernels import (
    CLOSE_ENOUGH,
    KERNELS_PER_SECOND,
    ORIENTATION,
    POSITION,
    RolloutFit,
    even_breaks,
    place_kernels,
)
from .primitive import MAX_KERNELS, MIN_KERNELS, Primitive
from .recording import Recording
from .segmentation import grip_of
from .takes import average_takes

MAX_KERNELS_PER_SECOND = 1000
MAX_KERNELS_PER_SAMPLE = 10
STIFFNESS_RANGE = (1.0, 1e5)

_FEWEST_CHOSEN = 10
_ALWAYS_SUPPORTED = 200  # kernels


def learn(
    recording: Recording | Sequence[Recording],
    name: str = "primitive",
    *,
    kernels: int | None = None,
    stiffness: float | None = None,
) -> Primitive:
    """Fit a pose primitive. Given several takes, align them in time and fit their mean.

    By default the kernel count comes from the data, and the stiffness (1/s^2) from the duration.
    """
    demonstration = recording if isinstance(recording, Recording) else average_takes(recording)
    grip = grip_of(demonstration)
    times, poses, duration = demonstration.times, demonstration.poses, demonstration.duration
    if stiffness is None:
        stiffness = max(100.0, (10 / duration) ** 2)
    require_within("stiffness", stiffness, *STIFFNESS_RANGE)
    if kernels is None:
        kernels = _choose_kernels(times, poses)
    if not isinstance(kernels, Integral):
        raise PoseDmpError(f"kernels is {kernels!r}; it must be a whole number")
    # Far more kernels than samples would leave the fit to rounding errors.
    supported = max(_ALWAYS_SUPPORTED, MAX_KERNELS_PER_SAMPLE * len(times))
    most = min(MAX_KERNELS, math.ceil(MAX_KERNELS_PER_SECOND * duration), supported)
    require_within("kernels", kernels, MIN_KERNELS, most)

    breaks = place_kernels(times, poses, kernels)
    weights = RolloutFit(breaks, times).weights(poses)
    primitive = Primitive(
        name, demonstration, weights, float(stiffness), breaks, demonstration.objects, grip
    )
    path = primitive.path()
    if norm(path.derivative(path.grid(4), 0)[:, 3:]).min() < 0.5:
        raise PoseDmpError(f"{name}: {kernels} kernels are too few to follow the turns")
    return primitive


def fit_error(primitive: Primitive) -> tuple[float, float]:
    """The RMS distance from the demonstration, in metres and radians."""
    demonstration = primitive.demonstration
    errors = pose.difference(primitive.path().poses(demonstration.times), demonstration.poses)
    metres, radians = np.sqrt(np.mean(pose.sizes(errors) ** 2, axis=0))
    return float(metres), float(radians)


def _choose_kernels(times: Array, poses: Array) -> int:
    """The fewest kernels that do about as well as the most that the samples can support."""

    def scatter(kernels: int) -> Array:
        fit = RolloutFit(even_breaks(times[-1], kernels), times)
        return np.array([fit.scatter(poses[:, part]) for part in (POSITION, ORIENTATION)])

    most = min(round(KERNELS_PER_SECOND * times[-1]) + _FEWEST_CHOSEN, len(times) // 2)
    kernels = max(most, _FEWEST_CHOSEN)
    allowed = np.maximum(1.05 * scatter(kernels), CLOSE_ENOUGH)
    while (fewer := int(kernels / 1.4)) >= _FEWEST_CHOSEN and (scatter(fewer) <= allowed).all():
        kernels = fewer
    return kernels
