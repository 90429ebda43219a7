"""A JointTrajectory's points, joined as joint_trajectory_controller joins them."""

from collections.abc import Callable, Sequence

import numpy as np
from scipy.interpolate import CubicHermiteSpline, PPoly, make_interp_spline

from ...geometry.path import quintics
from ...geometry.quaternion import Array
from ...learning.recording import MAX_DURATION

_STEP = 0.02  # s
_LONGEST_STEP = 0.051  # s; over a longer one, the tool leaves the line between two poses


def followed(
    times: Array, positions: Array, *derivatives: Sequence, count: Callable[[int], None]
) -> tuple[Array, Array]:
    """Times and positions. Velocities, and then accelerations, count if every point has them.

    `count` is told first how many numbers this makes: two far points make many.
    """
    steps = np.diff(times)
    usable = len(steps) and (steps > 0).all() and np.isfinite(positions).all()
    if not usable or steps.max() <= _LONGEST_STEP or steps.sum() > MAX_DURATION:
        return times, positions
    states = [positions]
    for rows in derivatives:
        if any(np.shape(row) != positions.shape[1:] for row in rows):
            break
        states.append(np.array(rows, dtype=float))
    if len(states) == 3:
        ends = np.stack(states, axis=1)
        curve = PPoly(quintics(ends[:-1], ends[1:], steps).swapaxes(0, 1)[::-1], times)
    else:
        curve = (
            CubicHermiteSpline(times, *states)
            if len(states) == 2
            else make_interp_spline(times, positions, 1)
        )
    places = np.concatenate([[0], np.cumsum(np.ceil(steps / _STEP - 1e-6).clip(1))])
    count(int(places[-1]) * positions.shape[1])
    dense = np.interp(np.arange(places[-1] + 1), places, times)
    return dense, curve(dense)
