"""The simulated arm's view of the setpoints: each is applied a fixed time after its stamp.

So a run does not depend on how the processes happen to be scheduled.
"""

from collections import deque

from geometry_msgs.msg import PoseStamped, TwistStamped
from rclpy.node import Node
from rclpy.qos import QoSProfile

from ...geometry.pose import Floats
from ...planning.rollout.integrator import REST
from ..common.inputs.polling import Inbox
from ..common.messages.wire import read_stamped

LATENCY = 4_000_000  # ns; lets the merger and the physics work side by side


class _Stream:
    def __init__(self, node: Node, kind: type, topic: str, value: Floats) -> None:
        self._kind = kind
        self._inbox = Inbox(node, kind, topic, QoSProfile(depth=1000))
        self._waiting: deque[tuple[int, Floats]] = deque()
        self.value = self.newest = value
        self.next_stamp = self._stamp = 0  # when the next message is expected

    def update(self, now: int) -> None:
        while data := self._inbox.take():
            stamp, _, self.newest = read_stamped(self._kind, data)
            stamp = min(stamp, now)  # a publisher on wall time is obeyed too
            self.next_stamp, self._stamp = 2 * stamp - self._stamp, stamp
            self._waiting.append((stamp, self.newest))
        while self._waiting and self._waiting[0][0] <= now - LATENCY:
            self.value = self._waiting.popleft()[1]


class SetpointInput:
    def __init__(self, node: Node, pose: Floats) -> None:
        self._poses = _Stream(node, PoseStamped, "target_pose", pose)
        self._twists = _Stream(node, TwistStamped, "target_twist", REST)

    @property
    def pose(self) -> Floats:
        return self._poses.value

    target = pose

    @property
    def twist(self) -> Floats:
        return self._twists.value

    @property
    def moving(self) -> bool:
        return any(self.twist)

    def complete(self, now: int) -> bool:
        """Whether all that is due has come. A zero twist marks a stream's end."""
        self._poses.update(now)
        self._twists.update(now)
        expected = min(self._poses.next_stamp, self._twists.next_stamp)
        return not any(self._twists.newest) or expected > now - LATENCY

    def give_up(self) -> None:
        """The stream broke off: hold the last pose."""
        self._twists.value = self._twists.newest = REST
