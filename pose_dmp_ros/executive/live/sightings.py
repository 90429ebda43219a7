"""The poses that come for one object. While they stream in, their noise is averaged out."""

from collections import deque

import numpy as np

from ...errors import PoseDmpError
from ...geometry.pose import difference, moved, near
from ...geometry.quaternion import Array

_WINDOW = 0.5  # s
_FEWEST = 3  # poses in that time that make a stream
_NOISE = (0.005, 0.03)  # m, rad; an older pose that is farther from the newest is of another place
_NO_NEWS = (0.0005, 0.003)
_REORDERING = 1.0  # s; a stamp that goes back by more is of a clock that was reset


class Sightings:
    def __init__(self) -> None:
        self.applied: Array | None = None  # what the plan goes by
        self._recent: deque[tuple[float, Array]] = deque()
        self._stamp = 0.0

    def add(self, now: float, pose: Array, stamp: float) -> Array | None:
        """The pose to go by, or None if the one in force will do."""
        if stamp and 0 < self._stamp - stamp < _REORDERING:
            raise PoseDmpError("a newer pose of this object has come already")
        self._stamp = stamp
        self._recent.append((now, pose))
        while self._recent[0][0] < now - _WINDOW:
            self._recent.popleft()
        alike = [each for _, each in self._recent if near(each, pose, _NOISE)]
        if len(alike) < _FEWEST:
            return pose
        mean = moved(pose, difference(np.array(alike), pose).mean(axis=0))
        return None if self.applied is not None and near(mean, self.applied, _NO_NEWS) else mean

    def settle(self, now: float) -> Array | None:
        """Once a stream has ended, its last pose counts exactly."""
        if len(self._recent) < _FEWEST or self._recent[-1][0] >= now - _WINDOW:
            return None
        last = self._recent[-1][1]
        self._recent.clear()
        return last
