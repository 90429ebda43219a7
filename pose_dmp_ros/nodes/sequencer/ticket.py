"""An open goal, and every reason outside the motion for which it may have to end."""

import time
from dataclasses import dataclass

from rclpy.action.server import ServerGoalHandle

from ...faults import Code, Fault
from ..common.hosting import HostedNode
from .keep_alives import Planner
from .turns import Turns

_PLANNER_PATIENCE = 5.0  # s; DDS may still be matching its publisher


@dataclass(frozen=True)
class Ticket:
    node: HostedNode
    handle: ServerGoalHandle
    number: int
    turns: Turns
    planner: Planner

    def reason_to_stop(self) -> Fault | None:
        if self.handle.is_cancel_requested:
            return Fault(Code.CANCELED, "the goal was canceled")
        if self.turns.overtaken(self.number) and not self.handle.request.plan_only:
            return Fault(Code.PREEMPTED, "the goal was preempted by a newer one")
        if self.node.stopping:
            return Fault(Code.NODE_LOST, "the sequencer was shut down")
        return self.planner.fault(time.monotonic())

    def interrupt(self) -> None:
        if reason := self.reason_to_stop():
            raise reason

    def await_planner(self) -> None:
        """A goal whose sender has given it up neither runs nor preempts."""
        deadline = time.monotonic() + _PLANNER_PATIENCE
        while self.handle.request.await_keep_alive and not self.planner.is_there(time.monotonic()):
            self.interrupt()
            if time.monotonic() > deadline:
                raise Fault(Code.NODE_LOST, "the planner fell silent before the motion began")
            time.sleep(0.002)
