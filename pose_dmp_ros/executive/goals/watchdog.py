"""Whether the planner of a goal is still there, for goals that ask us to care."""

from collections import deque

from ...faults import Code, Fault
from ..times import FREEZE

_FRESH = 0.5  # s
_APART = 0.05  # s
_SIGNS_OF_LIFE = 4


class PlannerWatchdog:
    def __init__(self, now: float) -> None:
        self.timeout = 0.0  # s; 0 is none
        self._accepted = self._heard = now
        self._asked = now
        self._signs: deque[float] = deque(maxlen=_SIGNS_OF_LIFE)

    def hear(self, now: float) -> None:
        self._heard = now
        if not self._signs or now - self._signs[-1] >= _APART:
            self._signs.append(now)

    def is_there(self, now: float) -> bool:
        """Keep-alives that waited while we were frozen come in one burst, and prove nothing."""
        signs = [sign for sign in self._signs if now - sign < _FRESH]
        return len(signs) >= (1 if now - self._accepted < _FRESH else _SIGNS_OF_LIFE)

    def fault(self, now: float) -> Fault | None:
        if (
            now - self._asked > FREEZE / 2
        ):  # we were frozen, so its keep-alives may still be waiting
            self._heard = now
        self._asked = now
        if 0 < self.timeout < now - self._heard:
            return Fault(Code.NODE_LOST, f"the planner fell silent for {now - self._heard:.1f} s")
        return None
