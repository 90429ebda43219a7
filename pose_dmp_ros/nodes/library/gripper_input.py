"""Where live teaching gets the gripper from: joints in a JointState, or a topic of numbers."""

import math
import warnings

import numpy as np
from rclpy.node import Node
from rclpy.serialization import deserialize_message
from sensor_msgs.msg import JointState

from ...errors import PoseDmpError, PoseDmpWarning
from ...executive.gripper.settings import GripperSettings
from ...files.formats.meaning.gripper import twin_finger
from ...geometry.quaternion import Array
from ..common.inputs.backlog import attempts
from ..common.inputs.polling import Inbox, best_effort
from ..common.messages.interfaces import import_interface
from .arm_input import QUEUE, no_joints, read_joints
from .stroke import check_stroke, widths_at

_NUMBERS = [f"std_msgs/msg/{name}" for name in ("Float64", "Float32", "Int32", "Bool")]
_SAME_CLOCK = 5.0  # s between its stamps and the arm's
_SILENT = 0.5  # s without a first value, after which a topic is one of commands


class GripperInput:
    """The times at which the value changed, on the clock of the arm's stamps."""

    def __init__(self, inbox: Inbox) -> None:
        self.inbox = inbox
        self._changes: list[tuple[float, float]] = []

    @property
    def ready(self) -> bool:
        return bool(self._changes)

    def read(self, data: bytes, arm_time: float) -> None:
        raise NotImplementedError

    def why_silent(self) -> str:
        return f"no value has come on {self.inbox.topic}"

    def check(self) -> None:
        """Refuse or warn of values that may not mean what they were taken for."""

    def values_at(self, times: Array) -> Array:
        """The latest value at each time, and NaN before the first."""
        changes = np.array([(-math.inf, math.nan), *self._changes])
        known = np.maximum.accumulate(changes[:, 0])
        return changes[np.searchsorted(known, times, "right") - 1, 1]

    def _add(self, time: float, value: float) -> None:
        if not self._changes or value != self._changes[-1][1]:
            self._changes.append((time, value))


class FingerJoints(GripperInput):
    """Without a stroke, the width is the sum of the joints, or of one finger and its twin."""

    def __init__(
        self, node: Node, topic: str, names: list[str], stroke: GripperSettings | None
    ) -> None:
        super().__init__(Inbox(node, JointState, topic, best_effort(QUEUE)))
        self._names, self._stroke = names, stroke
        self._twins = [twin_finger(names[0])] if len(names) == 1 and not stroke else []
        self._heard: set[str] = set()

    def read(self, data: bytes, arm_time: float) -> None:
        stamp, positions = read_joints(data)
        self._heard.update(positions)
        if all(name in positions for name in self._names):
            width = sum(positions.get(name, 0.0) for name in self._names + self._twins)
            self._add(stamp if abs(stamp - arm_time) < _SAME_CLOCK else arm_time, width)

    def why_silent(self) -> str:
        return no_joints(self._names, self.inbox.topic, list(self._heard))

    def values_at(self, times: Array) -> Array:
        values = super().values_at(times)
        return widths_at(self._stroke, values) if self._stroke else values

    def check(self) -> None:
        if self._stroke:
            check_stroke(self._stroke, self._names[0], np.array(self._changes)[:, 1])


class NumberTopic(GripperInput):
    """A width or a command. Commands come only when they are given, so none is waited for."""

    ready = True

    def __init__(self, node: Node, topic: str, patience: float) -> None:
        self._kind = _published_kind(node, topic, patience)
        super().__init__(Inbox(node, self._kind, topic, best_effort(QUEUE)))

    def read(self, data: bytes, arm_time: float) -> None:
        self._add(arm_time, float(deserialize_message(data, self._kind).data))

    def values_at(self, times: Array) -> Array:
        values = super().values_at(times)
        if self._changes and self._changes[0][1] == 1 and self._changes[0][0] > times[0] + _SILENT:
            message = "took the gripper as open until its first command"
            warnings.warn(message, PoseDmpWarning, stacklevel=1)
            values[times < self._changes[0][0]] = 0
        return values

    def check(self) -> None:
        if 0 < max((value for _, value in self._changes), default=0) < 1:
            message = f"took the numbers on {self.inbox.topic} as a width in metres"
            warnings.warn(message, PoseDmpWarning, stacklevel=1)


def _published_kind(node: Node, topic: str, patience: float) -> type:
    topic = node.resolve_topic_name(topic)
    for _ in attempts(patience):
        if publishers := node.get_publishers_info_by_topic(topic):
            kind = publishers[0].topic_type
            if kind in _NUMBERS:
                return import_interface(kind)
            raise PoseDmpError(
                f"{topic} is a {kind}; teaching.gripper_topic must be one of "
                f"{', '.join(_NUMBERS)}, or a JointState whose joint teaching.gripper names"
            )
    raise PoseDmpError(f"nothing publishes the gripper on {topic}")
