"""The measured pose from the joints and from TF, against a planar arm whose pose is a formula."""

import time
from math import cos, nan, sin, tau

import numpy as np
import pytest
from geometry_msgs.msg import TransformStamped
from rclpy.serialization import serialize_message
from rig import PATIENT, Result, Rig, until
from sensor_msgs.msg import JointState
from std_msgs.msg import String
from synthetic import gap
from tf2_msgs.msg import TFMessage
from typing_user import typed

from pose_dmp_ros import Library, PoseDmpError
from pose_dmp_ros.faults import Fault
from pose_dmp_ros.nodes.common.inputs.polling import latched
from pose_dmp_ros.nodes.common.inputs.poses.choice import pose_source

pytest.importorskip("pinocchio")

_TURNS = '<axis xyz="0 0 1"/><limit lower="-6" upper="6" velocity="3"/>'
URDF = f"""<robot>
  <link name="root"/><link name="table"/><link name="upper"/><link name="fore"/><link name="tool"/>
  <joint name="mount" type="fixed">
    <parent link="root"/><child link="table"/><origin xyz="0.1 0 0" rpy="0 0 {tau / 4}"/></joint>
  <joint name="shoulder" type="revolute"><parent link="root"/><child link="upper"/>{_TURNS}</joint>
  <joint name="elbow" type="revolute">
    <parent link="upper"/><child link="fore"/><origin xyz="0.4 0 0"/>{_TURNS}</joint>
  <joint name="flange" type="fixed">
    <parent link="fore"/><child link="tool"/><origin xyz="0.3 0 0"/></joint>
</robot>"""
VALUES = {"arm.tip": "tool", "frame_id": "table", "cell": ""}


def tool_in_table(shoulder, elbow):
    x = 0.4 * cos(shoulder) + 0.3 * cos(shoulder + elbow)
    y = 0.4 * sin(shoulder) + 0.3 * sin(shoulder + elbow)
    half = (shoulder + elbow - tau / 4) / 2
    return np.array([y, 0.1 - x, 0, 0, 0, sin(half), cos(half)])


def joints(stamp=0, **positions):
    state = JointState(name=list(positions), position=list(positions.values()))
    state.header.stamp.nanosec = stamp
    return state


def transforms(*links, stamp=0):
    """Each is a parent, a child, a shift along x and a turn about z."""
    messages = []
    for parent, child, x, turn in links:
        messages.append(link := TransformStamped(child_frame_id=child))
        link.header.frame_id, link.header.stamp.nanosec = parent, stamp
        link.transform.translation.x = x
        link.transform.rotation.z, link.transform.rotation.w = sin(turn / 2), cos(turn / 2)
    return TFMessage(transforms=messages)


FIXED = transforms(("root", "table", 0.1, tau / 4), ("fore", "tool", 0.3, 0.0))
SHOULDER, ELBOW = ("root", "upper", 0.0, 0.5), ("upper", "fore", 0.4, -2.0)


@pytest.fixture(scope="module")
def rig(tmp_path_factory):
    with Rig(tmp_path_factory.mktemp("rig")) as rig:
        rig.node.create_publisher(String, "robot_description", latched(1)).publish(
            String(data=URDF)
        )
        for topic in ("/tf_static", "tf_static"):  # for this process, and for the nodes
            rig.node.create_publisher(TFMessage, topic, latched(1)).publish(FIXED)
        yield rig


def prepared(rig, kind, **values):
    source = pose_source(rig.node, VALUES | {"pose_source": kind} | values)

    def has_come():
        source.prepare()
        source.sample()
        return "has come" not in source.why_silent()

    until(has_come)
    return source


def after(source, *messages):
    for message in messages:
        source.read(serialize_message(message))
    return source.sample()


def is_at(sample, *angles):
    return sample[1] == "table" and (gap(np.array(sample[2]), tool_in_table(*angles)) < 1e-7).all()


def test_joints_may_come_in_any_order_wrapped_and_apart(rig):
    source = prepared(rig, "joint_states")
    assert is_at(after(source, joints(elbow=-2.0, finger=9.0, shoulder=3.1)), 3.1, -2)
    for _ in range(3):
        assert is_at(after(source, joints(shoulder=3.2 - tau, elbow=-2.0)), 3.2, -2)
        assert is_at(after(source, joints(shoulder=3.1, elbow=-2.0)), 3.1, -2)
    assert after(source, joints(5000, shoulder=3.0)) is None
    sample = after(source, joints(9000, elbow=-1.9))
    assert is_at(sample, 3, -1.9) and sample[0] == 5000 and source.sample() is None


def test_missing_and_silent_joints_are_named(rig):
    source = prepared(rig, "joint_states")
    assert after(source, joints(shoulder=0.0, ur_elbow=0.0)) is None
    assert source.why_silent() == "it has no position of elbow, but of shoulder, ur_elbow"
    assert after(source, JointState(name=["elbow", "finger"], position=[0.0])) is None
    assert after(source, joints(elbow=0.0))
    assert after(source, joints(elbow=0.0), joints(elbow=0.1)) is None
    assert source.why_silent() == "shoulder fell silent"


@pytest.mark.parametrize(
    ("elbows", "cause"),
    [
        ([nan], "NaN or infinity for elbow"),
        ([90.0], "elbow at 90, far past its limits; they must be in radians"),
        ([1.0, 0.0, 1.0], "elbow leaps to and fro by 1.00 rad; does a second node publish it"),
    ],
)
def test_joints_that_cannot_be_right_give_no_pose(rig, elbows, cause):
    source = prepared(rig, "joint_states")
    with pytest.raises(Fault, match=cause):
        after(source, *(joints(n + 1, shoulder=0.0, elbow=x) for n, x in enumerate(elbows)))


def test_a_simulation_may_be_reset(rig):
    source = prepared(rig, "joint_states")
    states = joints(1, shoulder=1.0, elbow=1.0), joints(2, shoulder=0.0, elbow=0.0)
    assert is_at(after(source, *states), 0, 0)


def test_tf_gives_a_pose_when_all_its_chain_has_come_anew(rig):
    source = prepared(rig, "tf")
    assert after(source, transforms(SHOULDER)) is None
    assert "no chain on /tf joins 'table' and 'tool'" in source.why_silent()
    assert is_at(after(source, transforms(ELBOW)), 0.5, -2)
    assert after(source, transforms(ELBOW, ("root", "cup", 1.0, 1.0), stamp=9000)) is None
    assert source.why_silent() == "the transform to upper fell silent"
    sample = after(source, transforms((*SHOULDER[:3], 0.7), stamp=5000))
    assert is_at(sample, 0.7, -2) and sample[0] == 5000 and source.sample() is None


@pytest.mark.parametrize("kind", ["joint_states", "tf"])
def test_a_tip_that_is_missing_unknown_or_fixed_is_explained(rig, kind):
    with pytest.raises(PoseDmpError, match=r"arm\.tip must name the tool's link"):
        prepared(rig, kind, **{"arm.tip": ""})
    why = prepared(rig, kind, **{"arm.tip": "hand"}).why_silent()
    assert "'hand'" in why and "tool" in why
    assert "tip is the " in prepared(rig, kind, **{"arm.tip": "root"}).why_silent()


@pytest.mark.parametrize("kind", ["joint_states", "tf"])
def test_the_nodes_teach_check_and_move_without_a_pose_topic(bare_rig, tmp_path, kind):
    rig, node, values = bare_rig, bare_rig.node, VALUES | {"pose_source": kind}
    arm = rig.add_arm(state="unheard")
    if kind == "tf":
        node.create_publisher(TFMessage, "tf_static", latched(1)).publish(FIXED)
        driver, message = node.create_publisher(TFMessage, "tf", 1), transforms(SHOULDER, ELBOW)
    else:
        node.create_publisher(String, "robot_description", latched(1)).publish(String(data=URDF))
        driver = node.create_publisher(JointState, "joint_states", 1)
        message = joints(elbow=-2.0, shoulder=0.5)
    timer = node.create_timer(0.01, lambda: driver.publish(message))
    rig.start("primitive_library", library_path=str(tmp_path / "library"), **values)
    rig.start("sequencer")
    rig.start("merger", **values, **PATIENT)
    rig.await_nodes()

    assert typed(rig, "record", "--pose", "here")[0] == 0
    here = Library(tmp_path / "library").get("here")
    assert is_at((0, here.frame, here.goal), 0.5, -2)
    if kind == "joint_states":  # the tests' TF is remapped for the nodes alone
        (check,) = [c for c in typed(rig, "status")[1]["checks"] if c["subject"] == "pose"]
        assert check["state"] == "ok" and "joint_states: " in check["found"]
    task = {"task": "t", "task_text": "steps: [{move_by: [0, 0.003, 0]}]"}
    assert rig.run([], **task).error_code == Result.SUCCESS
    assert is_at((0, "table", arm.stream[0]), 0.5, -2)

    arm.listen(None)
    node.declare_parameter("end_effector_link", "fore")
    arm.listen()
    until(lambda: "set arm.tip to 'fore'" in rig.run([], **task).error_msg)
    arm.forget()
    assert rig.run([], **task).error_code == Result.WRONG_FRAME and not arm.rows

    timer.cancel()
    time.sleep(PATIENT["pose_timeout"])
    until(lambda: "stale: nothing new on" in rig.run([], **task).error_msg)
