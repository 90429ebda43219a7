"""The path times at which a run stands until it is released, as while a gripper closes."""

from collections.abc import Iterable
from math import inf, sqrt

from ..errors import PoseDmpError

# The plan rests at a hold, but its spring may not quite. So the speed scale is ramped to zero.
_FALL = 3.0  # 1/s
_THERE = 0.001  # s of path time


class Holds:
    def __init__(self, times: Iterable[float]) -> None:
        self.holding: int | None = None
        self._next = 0
        self.move_to(times)

    def move_to(self, times: Iterable[float]) -> None:
        """For a revised plan, in which the same holds may come later."""
        self._times = [*map(float, times), inf]
        self.near_from = self._times[self._next] - 1 / (2 * _FALL)

    def allowed_speed(self, time: float) -> float:
        left = self._times[self._next] - time
        return min(sqrt(2 * _FALL * left), 1.0) if left > _THERE else 0.0

    def hold(self) -> None:
        self.holding = self._next

    def release(self, index: int) -> bool:
        """Returns False for a hold that was released before."""
        if 0 <= index < self._next:
            return False
        if index != self.holding:
            raise PoseDmpError(f"the motion is not waiting at hold {index}")
        self.holding, self._next = None, index + 1
        self.move_to(self._times[:-1])
        return True
