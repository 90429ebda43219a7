"""The executive's gripper commands as action goals, and the gripper's joint as a width."""

import math
from collections.abc import Callable
from typing import Any

from action_msgs.msg import GoalStatus
from rclpy.node import Node
from rclpy.serialization import deserialize_message
from sensor_msgs.msg import JointState

from ...errors import PoseDmpError
from ...executive.commands import Call, FindGripper, MoveFingers
from ...executive.events import Accepted, Answered, Event, FingersMeasured
from ...executive.gripper.moves import Report, gripper_fault
from ...executive.gripper.settings import FRANKA, GripperSettings
from ...faults import Fault
from ..common.action_client import ThreadedActionClient
from ..common.inputs.backlog import Backlog
from .gripper_servers import SERVERS

_FRANKA_JOINT = "finger_joint1"
_QUEUE = 100  # so that the arm's joints at 1 kHz do not push out the gripper's between two polls


class GripperLink:
    def __init__(
        self, node: Node, settings: GripperSettings, post: Callable[[Event], None]
    ) -> None:
        self._settings, self._post = settings, post
        self._finding: set[Call] = set()
        self._moving: MoveFingers | None = None
        self._future: Any = None
        self._accepted, self._first_width = False, math.nan
        self._client = self._states = self._why_not = None
        self._joint = settings.joint or _FRANKA_JOINT * (settings.kind == FRANKA)
        if not settings.action:
            return
        # Long before the first goal, since a server drops replies to a client that is new.
        try:
            self._server = SERVERS[settings.kind](settings)
            self._client = ThreadedActionClient(node, self._server.action_type, settings.action)
        except PoseDmpError as error:
            self._why_not = gripper_fault(str(error))
        if self._joint:
            self._states = Backlog(node, JointState, "joint_states", _QUEUE)

    def begin(self, call: FindGripper | MoveFingers) -> None:
        client = self._client
        if client is None:
            self._post(Answered(call, error=self._why_not))
        elif isinstance(call, FindGripper):
            self._finding.add(call)
        else:
            self._moving, self._accepted, self._first_width = call, False, math.nan
            goal = self._server.goal(call.width)
            self._future = client.request(client.send_goal_async, goal, self._note_feedback)

    def drop(self, call: Call) -> None:
        self._finding.discard(call)
        if call is self._moving and self._client:
            self._moving = None
            self._client.request(self._future.cancel)  # only our wait; the server is not told

    def poll(self) -> None:
        if self._client and self._finding and self._client.server_is_ready():
            while self._finding:
                self._post(Answered(self._finding.pop()))
        if call := self._moving:
            try:
                if report := self._progress(call):
                    self._moving = None
                    self._post(Answered(call, report))
            except Fault as fault:
                self.drop(call)
                self._post(Answered(call, error=fault))

    def measure(self) -> None:
        """The joint may have the robot's prefix."""
        name = self._joint.encode()
        for data in reversed(self._states.take().messages if self._states else []):
            if name in data:
                state = deserialize_message(data, JointState)
                for joint, position in zip(state.name, state.position, strict=False):
                    if joint.endswith(self._joint) and math.isfinite(position):
                        return self._post(FingersMeasured(self._settings.width_at(position)))

    def _progress(self, call: MoveFingers) -> Report | None:
        assert self._client
        if not self._future.done():
            if not self._client.server_is_ready():
                raise gripper_fault("the gripper's server has gone")
            return None
        if self._accepted:
            return self._report(self._future.result())
        handle = self._future.result()
        if not handle.accepted:
            raise gripper_fault("the gripper rejected the command")
        self._accepted, self._future = True, self._client.request(handle.get_result_async)
        self._post(Accepted(call))
        return None

    def _report(self, reply: Any) -> Report:
        if reply.status == GoalStatus.STATUS_CANCELED:
            raise gripper_fault(
                "another client canceled or replaced the gripper's command, or its server failed"
            )
        if reply.status not in (GoalStatus.STATUS_SUCCEEDED, GoalStatus.STATUS_ABORTED):
            raise gripper_fault("the gripper's server has lost the command; was it restarted?")
        succeeded = reply.status == GoalStatus.STATUS_SUCCEEDED
        width = self._server.width(reply.result)
        if not math.isfinite(width):
            raise gripper_fault(
                f"the gripper {'ended' if succeeded else 'aborted'} without telling its width"
            )
        return Report(succeeded, reply.result.stalled, width, self._first_width)

    def _note_feedback(self, message: Any) -> None:
        if math.isnan(self._first_width):
            self._first_width = self._server.width(message.feedback)
