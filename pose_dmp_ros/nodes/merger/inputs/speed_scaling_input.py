"""Take the speed that the robot itself allows, such as a UR's slider, while joints are sent."""

from rclpy.node import Node
from rclpy.serialization import deserialize_message
from std_msgs.msg import Float64

from ....streaming.guards.measured_joints import MeasuredJoints
from ...common.inputs.polling import Inbox, best_effort


class SpeedScalingInput:
    def __init__(self, node: Node, topic: str, joints: MeasuredJoints) -> None:
        self._inbox, self._joints = Inbox(node, Float64, topic, best_effort(1)), joints
        self._last = b""

    def take(self) -> None:
        if (data := self._inbox.take()) and data != self._last:
            self._last, percent = data, deserialize_message(data, Float64).data
            self._joints.speed_scaling = min(percent / 100, 1.0) if percent > 0 else 0.0
