"""Let a part of a path take longer, with no step in its acceleration."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .path import Path, minimum_jerk
from .quaternion import Array

_PARTS_OF_AN_EASING = 8


@dataclass(frozen=True)
class Slowing:
    """From `start` on the pace eases down, and from `end` on it eases back."""

    start: float
    end: float
    easing: float  # s of the path's own time
    factor: float

    def clock(self, times: ArrayLike) -> Array:
        """When the slowed path is where the path was at these times."""
        down, up = self._phases(times)
        extra = self.easing * (_integral(down) - _integral(up))
        return np.asarray(times) + (self.factor - 1) * extra

    def of(self, path: Path) -> Path:
        parts = np.linspace(0.0, self.easing, _PARTS_OF_AN_EASING + 1)
        cuts = np.sort(np.append(self.start + parts, self.end + parts))
        path = path.cut_at(cuts[cuts < path.duration].tolist())
        first, last = path.piece_ends(path.breaks)
        for states, times in ((first, path.breaks[:-1]), (last, path.breaks[1:])):
            phases = np.clip(self._phases(times), 0.0, 1.0)[..., None]
            levels, slopes = minimum_jerk(phases), 30 * (phases * (1 - phases)) ** 2
            stretch = 1 + (self.factor - 1) * (levels[0] - levels[1])
            change = (self.factor - 1) * (slopes[0] - slopes[1]) / self.easing
            states[:, 1] /= stretch
            states[:, 2] = (states[:, 2] - change * states[:, 1]) / stretch**2
        return Path.between_states(self.clock(path.breaks), first, last)

    def _phases(self, times: ArrayLike) -> Array:
        return np.array([np.subtract(times, edge) for edge in (self.start, self.end)]) / self.easing


def _integral(phases: Array) -> Array:
    """Of the minimum-jerk step, which stays at 1."""
    u = np.clip(phases, 0.0, 1.0)
    return u**4 * (2.5 + u * (u - 3)) + np.maximum(phases - 1, 0.0)
