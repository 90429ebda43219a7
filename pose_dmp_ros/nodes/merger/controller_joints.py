"""Ask the controllers on a topic which joints they move, and in which order."""

import time
from dataclasses import dataclass
from typing import Any

from rcl_interfaces.srv import GetParameters
from rclpy.node import Node

from ...faults import Code, Fault
from ..common.private_names import ONLOOKERS

_ASK_AGAIN = 0.4  # s; DDS drops a reply that comes before it has matched the asker
_TO_APPEAR = 1.5  # s for its parameter service


@dataclass
class _Question:
    node: str
    client: Any
    since: float
    asked: float = 0.0
    joints: list[str] | None = None  # empty if it has none to tell

    def note(self, future: Any) -> None:
        values = future.result().values
        self.joints = list(values[0].string_array_value) if values else []


class ControllerJoints:
    """For the executor's thread, which also delivers the answers."""

    def __init__(self, node: Node, topic: str) -> None:
        self._node, self._topic = node, topic
        # By subscription, since a controller that is configured again may have other joints.
        self._questions: dict[bytes, _Question] = {}

    def ask(self) -> None:
        """Raises a Fault until each has answered, or has turned out to have no parameters."""
        node, now, before = self._node, time.monotonic(), self._questions
        self._questions = {}
        for each in node.get_subscriptions_info_by_topic(self._topic):
            if not each.node_name.startswith(ONLOOKERS):
                name = f"{each.node_namespace.rstrip('/')}/{each.node_name}"
                if "_UNKNOWN_" in name:
                    raise self._waiting(name)
                key = bytes(each.endpoint_gid)
                self._questions[key] = before.pop(key) if key in before else self._new(name, now)
        for question in before.values():
            node.destroy_client(question.client)
        open_ones = [each for each in self._questions.values() if each.joints is None]
        for question in open_ones:
            if not question.client.service_is_ready():
                if now - question.since > _TO_APPEAR:
                    continue
            elif now - question.asked > _ASK_AGAIN:
                question.asked = now
                answer = question.client.call_async(GetParameters.Request(names=["joints"]))
                answer.add_done_callback(question.note)
            raise self._waiting(question.node)

    def order_for(self, names: list[str]) -> list[str]:
        """The controller's order of these joints. Without an answer, the one given."""
        orders = {tuple(q.joints): q.node for q in self._questions.values() if q.joints}
        for joints, node in orders.items():
            if sorted(joints) != sorted(names):
                raise Fault(
                    Code.NO_CONTROLLER,
                    f"{node} moves {', '.join(joints)}, but the joints of the URDF up to arm.tip "
                    f"are {', '.join(names)}",
                )
        if len(orders) > 1:
            nodes = " and ".join(orders.values())
            raise Fault(Code.NO_CONTROLLER, f"{nodes} take {self._topic} in different orders")
        if not orders:
            self._node.get_logger().warning(
                f"the controller on {self._topic} does not tell its `joints`, so their order is "
                f"taken to be the URDF's: {', '.join(names)}",
                once=True,
            )
        return list(next(iter(orders), names))

    def _new(self, node: str, now: float) -> _Question:
        return _Question(
            node, self._node.create_client(GetParameters, f"{node}/get_parameters"), now
        )

    def _waiting(self, node: str) -> Fault:
        return Fault(Code.NO_CONTROLLER, f"{node} has not said yet which joints it moves")
