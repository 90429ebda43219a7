"""Take messages in the caller's own thread: at 1 kHz, an executor costs half a core.

This is the one place that uses a private call of rclpy. Without it, the executor delivers.
"""

from collections import deque
from typing import Any

from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from rclpy.serialization import deserialize_message
from rclpy.subscription import Subscription


def best_effort(depth: int) -> QoSProfile:
    return QoSProfile(depth=depth, reliability=ReliabilityPolicy.BEST_EFFORT)


def latched(depth: int) -> QoSProfile:
    return QoSProfile(depth=depth, durability=DurabilityPolicy.TRANSIENT_LOCAL)


def take_directly(subscription: Subscription) -> bytes | None:
    handle = subscription.handle
    with handle:
        taken = handle.take_message(subscription.msg_type, True)
    return taken and taken[0]


class Inbox:
    """The serialised messages of a topic, oldest first."""

    def __init__(self, node: Node, kind: type, topic: str, qos: QoSProfile) -> None:
        self._node = node
        self._delivered: deque[bytes] = deque(maxlen=qos.depth)
        self._gate = _Gate()
        self._subscription = node.create_subscription(
            kind, topic, self._deliver, qos, callback_group=self._gate, raw=True
        )
        self.topic: str = self._subscription.topic_name
        try:
            if first := take_directly(self._subscription):
                self._deliver(first)
        except (AttributeError, TypeError):
            node.get_logger().warning(f"this rclpy cannot poll {self.topic}; expect more CPU load")
            self._gate.open = True
            if node.executor:
                node.executor.wake()

    def take(self) -> bytes | None:
        if self._delivered:
            return self._delivered.popleft()
        return None if self._gate.open else take_directly(self._subscription)

    def take_message(self) -> Any:
        data = self.take()
        return data and deserialize_message(data, self._subscription.msg_type)

    def close(self) -> None:
        self._node.destroy_subscription(self._subscription)

    def _deliver(self, data: bytes) -> None:
        self._delivered.append(data)


class _Gate(ReentrantCallbackGroup):
    """While it is shut, the executor does not even wait for the subscription."""

    open = False

    def can_execute(self, entity: Any) -> bool:
        return self.open
