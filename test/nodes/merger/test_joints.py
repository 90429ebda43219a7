"""The joint states on the wire, the watch on them, and the check of the measured pose by them."""

import numpy as np
import pytest
from example_arms import UR5_READY, example_arm, joint_move, urdf_path
from hypothesis import given
from hypothesis import strategies as st
from rclpy.qos import DurabilityPolicy, QoSProfile
from rclpy.serialization import serialize_message
from rig import PATIENT, ROOT, Result, until
from sensor_msgs.msg import JointState
from std_msgs.msg import String

from pose_dmp_ros import Library
from pose_dmp_ros.geometry.pose import compose
from pose_dmp_ros.nodes.common.messages.joint_states import JointReader

NUMBERS = st.lists(st.floats(allow_nan=False), max_size=3)
WORDS = st.text("abc_ü", max_size=9)
READER = JointReader()


@given(WORDS, st.lists(WORDS, max_size=3), NUMBERS, NUMBERS)
def test_joint_states_are_read_as_ros_writes_them(frame, names, positions, speeds):
    state = JointState(name=names, position=positions, velocity=speeds, effort=[1.0])
    state.header.frame_id, state.header.stamp.sec, state.header.stamp.nanosec = (
        frame,
        7,
        500_000_000,
    )
    for _ in range(2):
        assert READER.read(serialize_message(state)) == (names, (*positions,), (*speeds,), 7.5)


def publish_a_ur(rig):
    """Returns its joint state, and its tool's pose in the root."""
    pytest.importorskip("pinocchio")
    arm, latched = (
        example_arm("ur5"),
        QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL),
    )
    description = rig.node.create_publisher(String, "robot_description", latched)
    description.publish(String(data=urdf_path("ur5").read_text()))
    joints = rig.node.create_publisher(JointState, "joint_states", 1)
    state = JointState(name=arm.joint_names, position=UR5_READY.tolist())
    rig.node.create_timer(0.01, lambda: joints.publish(state))
    return state, arm.tool_poses(UR5_READY)


def test_crisp_gets_no_target_from_a_urs_own_broadcaster_even_without_a_tip(bare_rig, library):
    rig = bare_rig
    _, tool = publish_a_ur(rig)
    rig.add_arm(frame="base").pose = compose(np.array([0, 0, 0, 0, 0, 1.0, 0]), tool)
    rig.start_all(library, ROOT / "config/controllers/crisp.yaml", **PATIENT)
    options = {"start_mode": 2, "time_scale": 10.0}
    for plan_only in (True, False):
        result = rig.run("a", plan_only=plan_only, **options)
        assert result.error_code == Result.WRONG_FRAME and "root 'world'" in result.error_msg
    assert not rig.arm.rows
    rig.place(tool)  # as CRISP's own broadcaster gives it
    rig.send_and_await_motion("a", 0.001, **options)


def test_joint_states_that_never_come_refuse_no_goal(rig):
    def warnings():
        result = rig.run("a", plan_only=True)
        assert result.error_code == Result.SUCCESS
        return result.error_msg

    assert warnings() == ""
    topics = {"joint_states": JointState, "robot_description": String}
    silent = [rig.node.create_publisher(kind, topic, 1) for topic, kind in topics.items()]
    try:
        until(lambda: "not checked against the joints" in warnings())
    finally:
        for publisher in silent:
            rig.node.destroy_publisher(publisher)


def test_the_merger_watches_the_joints_of_a_sequencer_with_a_tip(bare_rig, tmp_path):
    rig, library = bare_rig, Library(tmp_path / "library")
    state, tool = publish_a_ur(rig)
    library.save(joint_move(example_arm("ur5"), UR5_READY, UR5_READY + 0.2, 10.0))
    rig.add_arm().pose = tool
    rig.start("primitive_library", library_path=str(library.path))
    rig.start("sequencer", **{"arm.tip": "tool0"})
    rig.start("merger", **PATIENT)
    rig.await_nodes()
    sent = rig.send_and_await_motion("a", 0.001)
    state.velocity = [0.0, 0.0, 3.5, 0.0, 0.0, 0.0]
    result = sent.result()
    assert result.error_code == Result.LIMIT_EXCEEDED and "elbow_joint moved" in result.error_msg
