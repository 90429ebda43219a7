"""Which goal has the arm. The newest one that passed its checks wins."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from ...faults import Fault


class Turns:
    def __init__(self) -> None:
        self._arm = threading.Lock()
        self._claims = threading.Lock()
        self._newest = 0

    def overtaken(self, number: int) -> bool:
        return self._newest > number

    @contextmanager
    def take(self, number: int, reason_to_stop: Callable[[], Fault | None]) -> Iterator[bool]:
        """Tell older goals to end, and wait until they have. Yields whether there were any."""
        if reason := reason_to_stop():
            raise reason
        with self._claims:
            self._newest = max(self._newest, number)
        waited = not self._arm.acquire(blocking=False)
        while waited and not self._arm.acquire(timeout=0.02):
            if reason := reason_to_stop():
                raise reason
        try:
            yield waited
        finally:
            self._arm.release()
