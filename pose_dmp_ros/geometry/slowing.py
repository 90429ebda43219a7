"""Let a part of a path take longer, with no step in its acceleration."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .path import Path, minimum_jerk
from .quaternion import Array

_PARTS = 8  # of an easing


@dataclass(frozen=True)
class Slowing:
    """The pace eases down in one interval of the path's own time, and back up in a later one."""

    down: tuple[float, float]
    up: tuple[float, float]
    factor: float

    def clock(self, times: ArrayLike) -> Array:
        """When the slowed path is where the path was at these times."""
        down, up = (
            (end - start) * _integral(np.subtract(times, start) / (end - start))
            for start, end in (self.down, self.up)
        )
        return np.asarray(times) + (self.factor - 1) * (down - up)

    def of(self, path: Path) -> Path:
        cuts = np.concatenate([np.linspace(*each, _PARTS + 1) for each in (self.down, self.up)])
        path = path.cut_at(cuts[(cuts > 0) & (cuts < path.duration)].tolist())
        first, last = path.piece_ends(path.breaks)
        for states, times in ((first, path.breaks[:-1]), (last, path.breaks[1:])):
            extra = (self.factor - 1) * (_step(times, *self.down) - _step(times, *self.up))
            stretch, change = 1 + extra[0], extra[1]
            states[:, 1] /= stretch
            states[:, 2] = (states[:, 2] - change * states[:, 1]) / stretch**2
        return Path.between_states(self.clock(path.breaks), first, last)


def _step(times: Array, start: float, end: float) -> Array:
    """A minimum-jerk step from 0 to 1, and its slope: (2, n, 1)."""
    u = np.clip((times[:, None] - start) / (end - start), 0.0, 1.0)
    return np.array([minimum_jerk(u), 30 * (u * (1 - u)) ** 2 / (end - start)])


def _integral(phases: Array) -> Array:
    """Of the minimum-jerk step, which stays at 1."""
    u = np.clip(phases, 0.0, 1.0)
    return u**4 * (2.5 + u * (u - 3)) + np.maximum(phases - 1, 0.0)
