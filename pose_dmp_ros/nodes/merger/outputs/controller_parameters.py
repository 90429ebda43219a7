"""Ask the controllers on a topic for some of their parameters."""

import time
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from rcl_interfaces.srv import GetParameters
from rclpy.node import Node
from rclpy.parameter import parameter_value_to_python

from ....faults import Code, Fault
from ...common.private_names import ONLOOKERS

_ASK_AGAIN = 0.4  # s; DDS drops a reply that comes before it has matched the asker
_TO_APPEAR = 1.5  # s for its parameter service


@dataclass
class _Question:
    node: str
    client: Any
    since: float
    asked: float = 0.0
    answers: dict[str, Any] = field(default_factory=dict)  # None where it has no such parameter

    def note(self, name: str, future: Any) -> None:
        values = future.result().values
        self.answers[name] = parameter_value_to_python(values[0]) if values else None


class ControllerParameters:
    """For the executor's thread, which also delivers the answers."""

    def __init__(self, node: Node, topic: str, *names: str) -> None:
        self._node, self._topic, self._names = node, topic, names
        # By subscription, since a controller that is configured again may have other values.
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
        open_ones = [
            each for each in self._questions.values() if len(each.answers) < len(self._names)
        ]
        for question in open_ones:
            if not question.client.service_is_ready():
                if now - question.since > _TO_APPEAR:
                    continue
            elif now - question.asked > _ASK_AGAIN:
                question.asked = now
                for name in self._names:  # asked together, one that is unknown would void all
                    answer = question.client.call_async(GetParameters.Request(names=[name]))
                    answer.add_done_callback(partial(question.note, name))
            raise self._waiting(question.node)

    def told(self, name: str, kind: type) -> dict[str, Any]:
        """By the controller's name, the values that are not empty."""
        answers = {each.node: each.answers.get(name) for each in self._questions.values()}
        return {node: value for node, value in answers.items() if value and isinstance(value, kind)}

    def _new(self, node: str, now: float) -> _Question:
        return _Question(
            node, self._node.create_client(GetParameters, f"{node}/get_parameters"), now
        )

    def _waiting(self, node: str) -> Fault:
        return Fault(Code.NO_CONTROLLER, f"{node} has not told its parameters yet")
