"""Find where a recording was in contact, and with which force the tool pressed there."""

import warnings
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import gaussian_filter1d

from ..errors import PoseDmpError, PoseDmpWarning
from ..geometry.quaternion import Array, norm
from ..geometry.series import interpolated

SIGNS = ("applied", "felt")  # by the tool on its surroundings, or the other way round
AXES = ("base", "tool")
LEAST_FORCE, MOST_FORCE = 1.0, 200.0  # N

_SAMPLING = 0.005  # s
_SMOOTHING, _STEADYING = 0.02, 0.1  # s: to find contact by, and of the force that is kept
_FREE_START = 0.2  # s
_FELT = 2.0  # N
_BRIEF = 0.2  # s; a shorter touch is a knock, and a shorter gap a bounce
_SLIDING = 0.015  # m/s
_SAME_WAY = np.cos(np.radians(15))
_MOSTLY_FRICTION = 0.5  # the share of the force that is left across the way


def contact_forces(
    times: Array, positions: Array, stamps: Array, measured: Array, label: str
) -> Array | None:
    """At `times`: what the tool applies where it is in contact, and 0 elsewhere.

    `measured` has the sensor's offset in it. The tool has to be free as the recording starts.
    """
    known = np.isfinite(measured).all(axis=1)
    if known.mean() < 0.5:
        raise PoseDmpError(f"{label}: {np.sum(~known)} of {len(known)} rows have no force")
    even = np.arange(0.0, times[-1] + _SAMPLING, _SAMPLING)
    raw = interpolated(even, stamps[known], measured[known])
    forces = gaussian_filter1d(raw, _SMOOTHING / _SAMPLING, axis=0, mode="nearest")
    free = even <= _FREE_START
    for _ in range(2):  # the start gives a first offset, and all that is free a better one
        offset = np.median(forces[free], axis=0)
        touching = _without_brief(norm(forces - offset) > _FELT)
        if (free := ~touching).sum() < 2:
            raise PoseDmpError(
                f"{label}: the tool is never free, so the sensor's offset is unknown"
            )
    if not touching.any():
        warnings.warn(
            f"{label}: the force never stays {_FELT:g} N from its offset, so no contact was found",
            PoseDmpWarning,
            stacklevel=3,
        )
        return None
    steady = gaussian_filter1d(
        interpolated(even, times, positions), _STEADYING / _SAMPLING, axis=0, mode="nearest"
    )
    velocities, pressed = np.gradient(steady, _SAMPLING, axis=0), np.zeros_like(forces)
    for first, end in _stretches(touching):
        if touching[first]:
            where = f"{label}, from {even[first]:.1f} to {even[end - 1]:.1f} s"
            pressed[first:end] = _pressing(forces[first:end] - offset, velocities[first:end], where)
    return pressed[np.minimum(np.round(times / _SAMPLING).astype(int), len(even) - 1)]


def contact_changes(forces: Array | None) -> list[int]:
    """The samples at which contact begins or ends."""
    return [] if forces is None else [first for first, _ in _stretches(forces.any(axis=1))[1:]]


def throughout(times: Array, forces: Array | None, label: str) -> Array | None:
    """The forces of a recording that becomes one primitive, which presses all along or never."""
    if forces is None:
        return None
    touching = forces.any(axis=1)
    spans = np.diff(times)
    pressing, free = (spans[kind[:-1] & kind[1:]].sum() for kind in (touching, ~touching))
    if min(pressing, free) > _BRIEF / 2:
        raise PoseDmpError(
            f"{label}: contact begins or ends at {times[contact_changes(forces)[0]]:.1f} s, but a "
            "primitive presses all along or not at all; let the recording be segmented, or leave "
            "out --wrench"
        )
    return interpolated(times, times[touching], forces[touching]) if pressing > free else None


def _stretches(flags: NDArray[np.bool_]) -> list[tuple[int, int]]:
    return list(pairwise([0, *(np.flatnonzero(np.diff(flags)) + 1).tolist(), len(flags)]))


def _without_brief(touching: NDArray[np.bool_]) -> NDArray[np.bool_]:
    for kind in (False, True):
        for first, end in _stretches(touching):
            if touching[first] == kind and (end - first) * _SAMPLING < _BRIEF and (first or kind):
                touching[first:end] = not kind
    return touching


def _pressing(forces: Array, velocities: Array, where: str) -> Array:
    """Without the friction of sliding, which the path overcomes by itself."""
    speeds = norm(velocities)[:, None]
    ways = velocities / np.maximum(speeds, 1e-9)
    across = forces - np.sum(forces * ways, axis=1, keepdims=True) * ways
    slides = (speeds[:, 0] > _SLIDING) & (norm(across) > _MOSTLY_FRICTION * norm(forces))
    known = slides if slides.mean() > 0.25 else np.ones_like(slides)
    samples = np.arange(len(forces), dtype=float)
    normals = interpolated(samples, samples[known], (across if known is slides else forces)[known])
    normals = gaussian_filter1d(normals, _STEADYING / _SAMPLING, axis=0, mode="nearest")
    mean = normals.mean(axis=0)
    if (normals @ mean > _SAME_WAY * norm(normals) * norm(mean)).mean() > 0.9:
        normals = np.broadcast_to(mean, normals.shape)
    normals = normals / np.maximum(norm(normals), 1e-9)[:, None]
    sizes = gaussian_filter1d(
        np.sum(forces * normals, axis=1), _STEADYING / _SAMPLING, mode="nearest"
    )
    # The merger ramps the force in and out by itself, so the ends get the force next to them.
    ramp = min(round(3 * _STEADYING / _SAMPLING), (len(sizes) - 1) // 2)
    sizes = sizes[np.clip(np.arange(len(sizes)), ramp, len(sizes) - 1 - ramp)]
    if sizes.max() > MOST_FORCE or (np.sum(normals[1:] * normals[:-1], axis=1) < _SAME_WAY).any():
        raise PoseDmpError(
            f"{where}: the force passes {MOST_FORCE:g} N or turns round at once, as no surface's "
            "does; it must be in newtons, and without a guiding hand's"
        )
    return normals * np.maximum(sizes, _FELT)[:, None]
