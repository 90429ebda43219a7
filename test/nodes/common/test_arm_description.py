"""The URDF and the joints, from real publishers."""

import math
import time

import pytest
from rclpy.qos import DurabilityPolicy, QoSProfile
from sensor_msgs.msg import JointState
from std_msgs.msg import String

from pose_dmp_ros.faults import Fault
from pose_dmp_ros.nodes.common.inputs.arm_description import ArmDescription


def keep_publishing(node, period, **positions):
    publisher = node.create_publisher(JointState, "joint_states", 1)
    state = JointState(name=list(positions), position=list(positions.values()))
    return state, node.create_timer(period, lambda: publisher.publish(state))


def test_a_urdf_from_long_before_is_found(bare_rig):
    node = bare_rig.node
    with pytest.raises(Fault, match=f"no URDF has come on {bare_rig.namespace}/robot_description"):
        ArmDescription(node, patience=0.05).urdf()
    latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
    node.create_publisher(String, "robot_description", latched).publish(String(data="<robot/>"))
    assert ArmDescription(node, patience=20).urdf() == "<robot/>"


def test_joints_come_by_name_from_several_publishers_and_are_never_old(bare_rig):
    arm, timer = keep_publishing(bare_rig.node, 0.002, elbow=0.2, shoulder=0.1)
    keep_publishing(bare_rig.node, 0.1, rail=0.3)
    description = ArmDescription(bare_rig.node, patience=20)
    assert description.joints(["shoulder", "rail", "elbow"]).tolist() == [0.1, 0.3, 0.2]

    arm.position = [math.nan, 0.5]
    time.sleep(0.1)
    assert description.joints(["shoulder"]).tolist() == [0.5]
    with pytest.raises(Fault, match="NaN or infinity for elbow"):
        description.joints(["elbow"])

    timer.cancel()
    time.sleep(0.1)
    description._patience = 1.0
    with pytest.raises(Fault, match="no position of shoulder has come .*; it has rail$"):
        description.joints(["rail", "shoulder"])


def test_no_joint_states_at_all(bare_rig):
    with pytest.raises(Fault, match="no joint position has come on .*/joint_states"):
        ArmDescription(bare_rig.node, patience=0.05).joints(["elbow"])
