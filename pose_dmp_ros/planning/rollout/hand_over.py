"""The way that the spring takes after a step in the path's velocity or acceleration."""

import numpy as np

from ...geometry.path import SHORTEST_PIECE, Path, quintics
from ...geometry.quaternion import Array

_SETTLING = 16  # time constants after which a hand-over has died away


def entered(path: Path, state: Array, frequency: float) -> Path:
    """The path as the spring follows it from another state: see `Integrator._next_piece`."""
    gap, speed, acceleration = excess = state - path.states(0.0)
    if np.abs(excess).max() < 1e-7:
        return path
    spacing = max(1 / frequency, 2 * SHORTEST_PIECE)
    extra = np.minimum(spacing * np.arange(1, _SETTLING), path.duration)
    breaks = np.union1d(path.breaks, [path.cut_time(time) for time in extra])
    # The excess dies away as a parabola times exp(-frequency t).
    slope = speed + frequency * gap
    parabola = np.array([gap, slope, (acceleration + frequency * (speed + slope)) / 2])
    basis = breaks[:, None] ** np.arange(3) * np.exp(-frequency * breaks)[:, None]
    differentiate = np.diag([1.0, 2.0], 1) - frequency * np.eye(3)
    lags = np.stack(
        [basis @ np.linalg.matrix_power(differentiate, n) @ parabola for n in range(3)], axis=1
    )
    # A soft spring may not have caught up by the end of the step, which must be exact.
    left = Path(breaks[[0, -1]], quintics(0 * excess, lags[-1], breaks[-1:]))
    return Path.through(breaks, path.states(breaks) + lags - left.states(breaks))
