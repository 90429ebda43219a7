"""When the next setpoint is due. Times are whole nanoseconds."""

from math import sqrt
from typing import NamedTuple

MOST_CATCH_UP = 20_000_000


class Timing(NamedTuple):
    rate: float  # Hz
    jitter: float  # s, the RMS error of the period
    worst_lateness: float  # s


class Pacer:
    """Deadlines one period apart. A short delay is made up for; a long one is let go."""

    def __init__(self, period: int, catches_up: bool = True) -> None:
        """Catching up is a burst of ticks, which a stiff arm would take as one step."""
        self.period, self._catches_up = period, catches_up
        self.overruns = 0  # ticks that came more than a period late
        self.freezes = 0  # delays that were too long to make up for
        self._ticks = self._elapsed = self._squared_errors = self._worst_lateness = 0
        self.restart(0)

    def restart(self, now: int) -> None:
        self.deadline, self._last = now, now - self.period

    def take(self, now: int) -> int:
        """Use up the deadline that is due, and return it as the setpoint's time."""
        late, interval = now - self.deadline, now - self._last
        self._last = now
        self._ticks += 1
        self._elapsed += interval
        self._squared_errors += (interval - self.period) ** 2
        if late > self._worst_lateness:
            self._worst_lateness = late
        if late > self.period:
            self.overruns += 1
            if late > MOST_CATCH_UP + self.period:
                self.freezes += 1
                self.deadline = now
            elif not self._catches_up:
                self.deadline = now
        self.deadline += self.period
        return self.deadline - self.period

    def take_timing(self) -> Timing:
        """Of the ticks since the last call; zeros if there were none."""
        timing = Timing(
            1e9 * self._ticks / max(self._elapsed, 1),
            1e-9 * sqrt(self._squared_errors / max(self._ticks, 1)),
            1e-9 * self._worst_lateness,
        )
        self._ticks = self._elapsed = self._squared_errors = self._worst_lateness = 0
        return timing
