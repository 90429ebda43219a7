"""Where live teaching gets the arm from: poses, or joints, which are kept with their poses."""

import time
from array import array
from collections.abc import Sequence

import numpy as np
from rclpy.node import Node
from rclpy.serialization import deserialize_message
from sensor_msgs.msg import JointState

from ...errors import PoseDmpError
from ...files.joints import check_joints
from ...geometry.quaternion import Array
from ...world.robot.arm import Arm
from ..common.inputs.polling import Inbox, best_effort
from ..common.inputs.poses.source import PoseSource
from ..common.messages.wire import SECOND

QUEUE = 2000  # messages that may wait while the node is busy


class ArmInput:
    """A time and some numbers for each message, as they came."""

    def __init__(self, inbox: Inbox, width: int) -> None:
        self.inbox = inbox
        self.frames: set[str] = set()
        self.times, self._values, self._width = array("d"), array("d"), width

    @property
    def values(self) -> Array:
        return np.reshape(self._values, (-1, self._width))

    def read(self, data: bytes) -> None:
        raise NotImplementedError

    def poses(self) -> Array:
        """This never fails, since the recording is saved before it is checked."""
        return self.values

    def more_columns(self) -> dict[str, Array]:
        return {}

    def check(self) -> None:
        if len(self.frames) > 1:
            raise PoseDmpError(f"the poses came in several frames: {sorted(self.frames)}")

    def why_silent(self) -> str:
        raise NotImplementedError

    def close(self) -> None:
        self.inbox.close()

    def _add(self, stamp: float, values: Sequence[float]) -> None:
        self._values.extend(values)
        self.times.append(stamp or time.time())


class PoseInput(ArmInput):
    def __init__(self, node: Node, source: PoseSource) -> None:
        super().__init__(Inbox(node, source.kind, source.topic, best_effort(QUEUE)), 7)
        self._source = source

    def read(self, data: bytes) -> None:
        self._source.prepare()
        self._source.read(data)
        if sample := self._source.sample():
            stamp, frame, pose = sample
            self.frames.add(frame.lstrip("/"))
            self._add(stamp / SECOND, pose)

    def why_silent(self) -> str:
        silence = f"no measured pose has come on {self.inbox.topic}"
        return "; ".join(filter(None, (silence, self._source.why_silent())))

    def close(self) -> None:
        super().close()
        self._source.close()


class JointInput(ArmInput):
    """The joints may come in separate messages. A row is added when the first of them comes."""

    def __init__(self, node: Node, arm: Arm, frame: str) -> None:
        inbox = Inbox(node, JointState, "joint_states", best_effort(QUEUE))
        super().__init__(inbox, len(arm.joint_names))
        self._arm, self.frames = arm, {frame}
        self._latest: dict[str, float] = {}

    def read(self, data: bytes) -> None:
        stamp, positions = read_joints(data)
        self._latest.update(positions)
        names = self._arm.joint_names
        if names[0] in positions and all(name in self._latest for name in names):
            self._add(stamp, [self._latest[name] for name in names])

    def poses(self) -> Array:
        return self._arm.tool_poses(self.values)

    def more_columns(self) -> dict[str, Array]:
        return dict(zip(self._arm.joint_names, self.values.T, strict=True))

    def check(self) -> None:
        check_joints(self._arm, self.values)

    def why_silent(self) -> str:
        missing = [name for name in self._arm.joint_names if name not in self._latest]
        return no_joints(missing, self.inbox.topic, list(self._latest))


def read_joints(data: bytes) -> tuple[float, dict[str, float]]:
    """The stamp of a JointState, and its positions by name."""
    state = deserialize_message(data, JointState)
    stamp = state.header.stamp.sec + state.header.stamp.nanosec / SECOND
    complete = len(state.name) == len(state.position)
    return stamp, dict(zip(state.name, state.position, strict=True)) if complete else {}


def no_joints(missing: Sequence[str], topic: str, heard: Sequence[str]) -> str:
    others = f"; it has {', '.join(sorted(heard))}" if heard else ""
    return f"no position of {', '.join(missing)} has come on {topic}{others}"
