"""Take the measured pose in the loop."""

from typing import Any

from rclpy.node import Node
from sensor_msgs.msg import JointState

from ....faults import Fault
from ....streaming.guards.measured_pose import MeasuredPose
from ...common.inputs.polling import Inbox, best_effort
from ...common.inputs.poses.choice import pose_source
from ...common.messages.wire import SECOND
from .joint_input import JointInput


class PoseInput:
    def __init__(self, node: Node, values: dict[str, Any], joints: JointInput) -> None:
        self._source = source = pose_source(node, values)
        self.tip, self._joints, self._inbox = source.tip, joints, None
        if source.kind is JointState:  # a second subscription would cost as much again
            joints.listener = source.read
        else:
            self._inbox = Inbox(node, source.kind, source.topic, best_effort(source.depth))
        self.measured = MeasuredPose(
            values["frame_id"],
            values["pose_timeout"],
            values["max_stamp_age"],
            node.resolve_topic_name(source.topic),
            source.why_silent,
        )

    def prepare(self) -> None:
        """It may be slow, so it is not for a tick."""
        self._source.prepare()

    def take(self, now: float) -> None:
        source = self._source
        if self._inbox:
            for _ in range(source.depth):
                if not (data := self._inbox.take()):
                    break
                source.read(data)
        else:
            self._joints.take(now)
        try:
            if sample := source.sample():
                stamp, frame, pose = sample
                self.measured.receive(pose, frame, stamp / SECOND, now)
        except Fault as fault:
            self.measured.refuse(fault)
