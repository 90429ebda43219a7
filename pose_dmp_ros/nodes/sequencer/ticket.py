"""An open goal, and every reason outside the motion for which it may have to end."""

import time
from dataclasses import dataclass

from rclpy.action.server import ServerGoalHandle

from ...action import ExecuteSequence
from ...faults import Code, Fault
from ..common.hosting import HostedNode
from .keep_alives import Planner
from .turns import Turns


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
        return self.planner.fault()

    def interrupt(self) -> None:
        if reason := self.reason_to_stop():
            raise reason

    def await_planner(self) -> None:
        """A goal whose sender has given it up neither runs nor preempts."""
        while self.planner.awaited:
            self.interrupt()
            time.sleep(0.002)

    def give_feedback(self, feedback: ExecuteSequence.Feedback) -> None:
        self.handle.publish_feedback(feedback)
