"""Whether a controller listens to a publisher."""

from rclpy.node import Node
from rclpy.publisher import Publisher

from ....faults import Code, Fault
from ...common.private_names import ONLOOKERS


class Listeners:
    def __init__(self, node: Node, topic: str) -> None:
        self._node, self._topic = node, topic
        self._matched, self._controllers = -1, 0

    def look_again(self) -> None:
        self._matched = -1

    def fault(self, publisher: Publisher) -> Fault | None:
        matched = publisher.get_subscription_count()
        if matched != self._matched:  # the graph is slow to ask
            listeners = self._node.get_subscriptions_info_by_topic(self._topic)
            onlookers = sum(each.node_name.startswith(ONLOOKERS) for each in listeners)
            self._matched, self._controllers = matched, matched - onlookers
        if self._controllers <= 0:
            return Fault(Code.NO_CONTROLLER, f"no controller is subscribed to {self._topic}")
        return None
