"""One goal on its way to the gripper and back.

It is never cancelled: franka_gripper then stops the hand, and ros2_controllers hold the fingers
where they are. Either takes the force out of a grasp.
"""

import math
import time
from typing import Any, NamedTuple

from action_msgs.msg import GoalStatus

from ....faults import Code, Fault
from ...common.action_client import ThreadedActionClient
from .servers import JointServer

_REPLY_PATIENCE = 3.0  # s


class Report(NamedTuple):
    succeeded: bool
    stalled: bool
    width: float  # m
    first_width: float  # in the first feedback; NaN without any


def gripper_fault(message: str) -> Fault:
    return Fault(Code.GRIPPER_FAULT, message)


class Exchange:
    def __init__(
        self, client: ThreadedActionClient, server: JointServer, width: float, timeout: float
    ) -> None:
        self._client, self._server, self._timeout = client, server, timeout
        self._first_width = math.nan
        self._sent = time.monotonic()
        self._accepted = False
        self._future = client.request(client.send_goal_async, server.goal(width), self._feedback)

    def poll(self) -> Report | None:
        """None while the gripper is at work."""
        done = self._future.done()  # once, since the executor may change it
        if done and not self._accepted:
            handle = self._future.result()
            if not handle.accepted:
                raise gripper_fault("the gripper rejected the command")
            self._accepted, self._future = True, self._client.request(handle.get_result_async)
        elif done:
            return self._report(self._future.result())
        elif problem := self._problem():
            self._client.request(self._future.cancel)  # only our wait; the server is not told
            raise gripper_fault(problem)
        return None

    def _problem(self) -> str:
        waited, patience = time.monotonic() - self._sent, min(self._timeout, _REPLY_PATIENCE)
        if not self._client.server_is_ready():
            return "the gripper's server has gone"
        if not self._accepted and waited > patience:
            return f"the gripper did not answer the command within {patience:g} s"
        if waited > self._timeout:
            return f"the gripper did not finish within {self._timeout:g} s (gripper.timeout)"
        return ""

    def _report(self, reply: Any) -> Report:
        if reply.status == GoalStatus.STATUS_CANCELED:
            raise gripper_fault("another client canceled or replaced the gripper's command")
        if reply.status not in (GoalStatus.STATUS_SUCCEEDED, GoalStatus.STATUS_ABORTED):
            raise gripper_fault("the gripper's server has lost the command; was it restarted?")
        succeeded, width = (
            reply.status == GoalStatus.STATUS_SUCCEEDED,
            self._server.width(reply.result),
        )
        if not math.isfinite(width):
            raise gripper_fault(
                f"the gripper {'ended' if succeeded else 'aborted'} without telling its width"
            )
        return Report(succeeded, reply.result.stalled, width, self._first_width)

    def _feedback(self, message: Any) -> None:
        if math.isnan(self._first_width):
            self._first_width = self._server.width(message.feedback)
