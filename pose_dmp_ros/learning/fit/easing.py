"""Start and end at rest without leaving the path: only the timing along it changes.

Where a recording starts in motion, the closest fit from rest would catch up with a jolt.
"""

import numpy as np
from scipy.interpolate import BSpline

from ...geometry.path import powers, quintics
from ...geometry.pose import rate_sizes
from ...geometry.quaternion import Array
from ...geometry.series import interpolated

_GENTLE_JERK = np.array([20.0, 60.0])  # m/s^3, rad/s^3
_LONGEST_EASING = 0.2  # of the duration, at each end
_UNSEEN = np.array([5e-5, 5e-4])  # m, rad; a motion that fades within this is noise
_CLOCK_AT_REST = np.array([[0.0], [-1.0], [0.0]])  # the state of its lag


def easing(times: Array, poses: Array, free: BSpline, breaks: Array, exact: np.ndarray) -> Array:
    """What to add to the samples for a clock that starts from rest, catches up, and stops so.

    `free` is their fit with the ends left free. The `exact` samples keep their times.
    """
    duration, result = breaks[-1], np.zeros(poses.shape)
    for edge, inwards in ((0, 1), (-1, -1)):
        at = breaks[edge]
        since = np.abs(times - at)
        # The end is pinned to one sample, so that sample's noise is in excess too.
        excess = np.array([free(at) - poses[edge], inwards * free(at, 1), free(at, 2)])
        # Between sparse samples, a quick catch-up would swing on far beyond the next one.
        spans = np.maximum(fading_times(excess), 2 * duration / len(times))
        spans = np.minimum(spans, since[exact].min(initial=_LONGEST_EASING * duration))
        # Within one wide kernel there can be no jolt anyway.
        kernel, span = abs(breaks[edge + inwards] - at), spans[1:].max()
        near, motion = since < span, excess * [[0], [1], [1]]
        if span > kernel and (rate_sizes(fade(motion, span, since[near])) > _UNSEEN).any():
            clock = times[near] + inwards * fade(_CLOCK_AT_REST, span, since[near])[:, 0]
            around = since < 2 * span
            detail = poses[around] - free(times[around])
            result[near] = free(clock) + interpolated(clock, times[around], detail) - poses[near]
            excess, spans = excess - motion, spans[:1]
        # What is left is noise, and fades where it is.
        for part, span in zip((slice(0, 3), slice(3, 7)), spans.max(axis=0), strict=True):
            if span > kernel:
                result[since < span, part] -= fade(excess[:, part], span, since[since < span])
    result[[0, -1]] = result[exact] = 0
    return result


def fading_times(state: Array) -> Array:
    """How long a gentle quintic needs to fade out each of offset, velocity and acceleration.

    The columns are for position and for orientation.
    """
    factors, roots = np.array([[60], [36], [9]]), np.array([[3], [2], [1]])
    return (factors * rate_sizes(state) / _GENTLE_JERK) ** (1 / roots)


def fade(state: Array, span: float, since: Array) -> Array:
    """The quintic that goes from a state to zero within `span`, and stays there."""
    unit = state * span ** np.arange(3.0)[:, None]
    return powers(np.minimum(since / max(span, 1e-12), 1), 0) @ quintics(
        unit, 0 * unit, np.ones(())
    )
