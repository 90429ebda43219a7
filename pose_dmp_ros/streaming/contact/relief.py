"""Take a force away, by moving the target back to the arm along one direction."""

from ...geometry.pose import Floats
from ..vectors import dot
from .feeling import Feeling

_RESPONSE = 0.04  # s
_SLACK = 1e-4  # m
_SPRING_BACK = 0.01  # m by which what was pressed may follow, while a sensor still feels it
_STILL_FELT = 3.0  # N
_LONGEST = 1.5  # s


class Relief:
    def __init__(self, direction: Floats, feeling: Feeling, speed: float, for_good: bool) -> None:
        """`for_good` also takes back what the trim has added, since the run is ending."""
        self.direction, self._feeling, self._speed = direction, feeling, speed
        self._for_good = for_good
        # It goes no further than this, or it would lead the arm away, or follow its sag.
        self._left = max(self._length(), 0.0)
        self._time = 0.0
        self.done = False

    def step(self, carried: float, dt: float) -> float:
        """How far to shift the target along the direction, as the path moves it by `carried`."""
        self._time += dt
        force = self._feeling.force
        felt = force is not None and dot(force, self.direction) > _STILL_FELT
        length = min(self._length(), self._left + _SPRING_BACK * felt)
        self.done = length < _SLACK or self._time > _LONGEST
        back = 0.0 if self.done else min(length / _RESPONSE, self._speed) * dt
        self._left -= back
        # A path that brakes must not push on.
        return -back - (max(carried, 0.0) if self._length() > -_SLACK else 0.0)

    def _length(self) -> float:
        stretch = dot(self._feeling.stretch, self.direction)
        return max(stretch, dot(self._feeling.load, self.direction)) if self._for_good else stretch
