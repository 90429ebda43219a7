"""Take `joint_states` in the loop, while a run watches the joints."""

from collections import deque
from collections.abc import Callable

from rclpy.node import Node
from sensor_msgs.msg import JointState

from ....streaming.guards.measured_joints import MeasuredJoints
from ...common.inputs.polling import Inbox, best_effort
from ...common.messages.joint_states import JointReader

_QUEUE = 8  # for several publishers, and a loop that is slower than they are
_DELAYS = 25


class JointInput:
    def __init__(self, node: Node, timeout: float) -> None:
        self._inbox = Inbox(node, JointState, "joint_states", best_effort(_QUEUE))
        self.joints = MeasuredJoints(timeout, self._inbox.topic)
        self._reader = JointReader()
        self.delays: deque[float] = deque(maxlen=_DELAYS)  # s from the latest stamps to our clock
        self.listener: Callable[[bytes], None] | None = None  # is given each message too

    def take(self, now: float) -> None:
        for _ in range(_QUEUE):
            if not (data := self._inbox.take()):
                return
            names, positions, speeds, stamp = self._reader.read(data)
            self.joints.receive(names, positions, speeds, stamp or now)
            if stamp:
                self.delays.append(now - stamp)
            if self.listener:
                self.listener(data)

    def drop_waiting(self) -> None:
        """They may be of any age."""
        for _ in range(_QUEUE):
            self._inbox.take()
