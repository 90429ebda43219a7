"""The simulated servo's view of the joint commands, as a forward position controller takes them.

They have no stamps, so while they flow, each step waits for one.
"""

import numpy as np
from rclpy.node import Node
from rclpy.qos import QoSProfile
from rclpy.serialization import deserialize_message
from std_msgs.msg import Float64MultiArray

from ...geometry.pose import Floats
from ...planning.rollout.integrator import REST
from ...sim.scene import Scene
from ...streaming.settings import JOINT_POSITION, JOINT_TOPICS
from ..common.inputs.polling import Inbox


class CommandInput:
    twist = REST

    def __init__(self, node: Node, scene: Scene) -> None:
        node.declare_parameter("joints", list(scene.robot.arm.joint_names), ignore_override=True)
        self._inbox = Inbox(
            node, Float64MultiArray, JOINT_TOPICS[JOINT_POSITION], QoSProfile(depth=1000)
        )
        self._arm, self._joints = scene.robot.arm, scene.posture
        self._heard_at: int | None = None  # while they flow

    @property
    def target(self) -> Floats:
        return self._joints.tolist()

    @property
    def pose(self) -> Floats:
        return tuple(self._arm.tool_poses(self._joints).tolist())

    @property
    def moving(self) -> bool:
        return self._heard_at is not None

    def complete(self, now: int) -> bool:
        while data := self._inbox.take():
            joints = np.array(deserialize_message(data, Float64MultiArray).data)
            if joints.shape == self._joints.shape and np.isfinite(joints).all():
                self._joints, self._heard_at = joints, now
        return self._heard_at in (None, now)

    def give_up(self) -> None:
        self._heard_at = None
