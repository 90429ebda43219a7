"""Whether the planner of a goal is still there, for goals that ask us to care."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from rclpy.action.server import ServerGoalHandle
from rclpy.node import Node
from unique_identifier_msgs.msg import UUID

from ...errors import require_within
from ...faults import Code, Fault

TIMEOUT_RANGE = (0.1, 3600.0)  # s

_FIRST_SIGN = 5.0  # s; DDS may still be matching the planner's publisher


@dataclass
class Planner:
    timeout: float  # 0 is none
    awaited: bool
    heard: float = field(default_factory=time.monotonic)

    def fault(self) -> Fault | None:
        silence = time.monotonic() - self.heard
        if silence > max(self.timeout, _FIRST_SIGN) if self.awaited else 0 < self.timeout < silence:
            return Fault(Code.NODE_LOST, f"the planner fell silent for {silence:.1f} s")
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
        self._planners[key] = Planner(goal.planner_timeout, goal.await_keep_alive)
        try:
            yield self._planners[key]
        finally:
            del self._planners[key]

    def _note(self, goal_id: UUID) -> None:
        if planner := self._planners.get(bytes(goal_id.uuid)):
            planner.heard, planner.awaited = time.monotonic(), False
