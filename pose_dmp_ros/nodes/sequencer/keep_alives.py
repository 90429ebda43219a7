"""Whether the planner of a goal is still there, for goals that ask us to care."""

import time
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager

from rclpy.action.server import ServerGoalHandle
from rclpy.node import Node
from unique_identifier_msgs.msg import UUID

from ...errors import require_within
from ...faults import Code, Fault

TIMEOUT_RANGE = (0.1, 3600.0)  # s

_FRESH = 0.5  # s
_STALL = 0.1  # s
_APART = 0.05  # s
_SIGNS_OF_LIFE = 4


class Planner:
    """Times are those of time.monotonic."""

    def __init__(self, timeout: float, now: float) -> None:
        """A `timeout` of 0 is none."""
        self._timeout, self._accepted, self._heard = timeout, now, now
        self._asked = now
        self._signs: deque[float] = deque(maxlen=_SIGNS_OF_LIFE)

    def hear(self, now: float) -> None:
        self._heard = now
        if not self._signs or now - self._signs[-1] >= _APART:
            self._signs.append(now)

    def is_there(self, now: float) -> bool:
        """Keep-alives that waited while we were frozen come in one burst, and prove nothing."""
        signs = [sign for sign in list(self._signs) if now - sign < _FRESH]
        return len(signs) >= (1 if now - self._accepted < _FRESH else _SIGNS_OF_LIFE)

    def fault(self, now: float) -> Fault | None:
        if now - self._asked > _STALL:  # we were frozen, so its keep-alives may still be waiting
            self._heard = now
        self._asked = now
        if 0 < self._timeout < now - self._heard:
            return Fault(Code.NODE_LOST, f"the planner fell silent for {now - self._heard:.1f} s")
        return None


class KeepAlives:
    def __init__(self, node: Node) -> None:
        self._planners: dict[bytes, Planner] = {}
        node.create_subscription(UUID, "execute_sequence/keep_alive", self._note, 10)

    @contextmanager
    def watch(self, handle: ServerGoalHandle) -> Iterator[Planner]:
        goal, key = handle.request, bytes(handle.goal_id.uuid)
        if goal.planner_timeout:
            require_within("planner_timeout", goal.planner_timeout, *TIMEOUT_RANGE)
        self._planners[key] = Planner(goal.planner_timeout, time.monotonic())
        try:
            yield self._planners[key]
        finally:
            del self._planners[key]

    def _note(self, goal_id: UUID) -> None:
        if planner := self._planners.get(bytes(goal_id.uuid)):
            planner.hear(time.monotonic())
