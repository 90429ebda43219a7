"""Poses, grippers and joints inside any message."""

import re

import numpy as np
import pytest
from bag_writer import Bag
from recording_forms import (
    BY_COLUMNS,
    CLOSED,
    LIFT,
    PAN,
    POSES,
    RPY,
    TIMES,
    TOOL,
    URDF,
    WIDTHS,
    XYZ,
    advice_in,
    is_right,
    options_of,
    read_and_hear,
)
from synthetic import HOME

from pose_dmp_ros import PoseDmpError, read_recording

FRANKA = (
    "std_msgs/Header header\nfloat64[16] O_T_EE\nfloat64[16] O_T_EE_d\nfloat64[7] q\nfloat64 time"
)


@pytest.fixture(params=["mcap", "ros1"])
def bag(request, tmp_path):
    return Bag(tmp_path, request.param)


def plain(bag, pose):
    return bag.stamped("PoseStamped", 0, pose).pose


def test_a_nested_pose_with_its_gripper(bag):
    state = bag.define(
        "State", "uint8 IDLE=0\nstd_msgs/Header header\ngeometry_msgs/Pose tool\nbool gripper"
    )
    path = bag.each(
        "/state", lambda h, p, g: state(h, plain(bag, p), bool(g)), POSES, CLOSED
    ).write()
    recording, said = read_and_hear(path)
    assert is_right(recording)
    assert (recording.frame, recording.gripper) == ("base", None)
    hint = options_of(re.search("use (--gripper .*)", said)[1])
    assert read_and_hear(path, **hint)[0].gripper == pytest.approx(CLOSED)


def test_the_poses_inside_each_topic_are_listed(bag):
    state = bag.define("FrankaState", FRANKA)
    bag.each("/franka", lambda h, a, b: state(h, a, b, HOME, 0.0), BY_COLUMNS, BY_COLUMNS[::-1])
    path = bag.each("/ee", lambda _, pose: plain(bag, pose), POSES).write()
    choices = {"/ee": POSES, "/franka/O_T_EE": POSES, "/franka/O_T_EE_d": POSES[::-1]}
    for topic in (None, "/leg"):
        with pytest.raises(PoseDmpError, match=f"--topic from: {', '.join(choices)}$"):
            read_recording(path, topic=topic)
    for topic, poses in {**choices, "O_T_EE": POSES, "/franka.O_T_EE_d": POSES[::-1]}.items():
        assert is_right(read_and_hear(path, topic=topic)[0], poses)
    assert "no stamps; took the bag's own times" in read_and_hear(path, topic="ee")[1]


def test_a_usual_pose_topic_still_goes_first(bag):
    path = bag.poses("/pose").each("/goal", lambda _, pose: plain(bag, pose), POSES[::-1]).write()
    recording, said = read_and_hear(path)
    assert is_right(recording)
    assert "took /pose; or choose with --topic from: /goal" in said


def test_beside_tf_a_frame_or_a_field_can_be_chosen(bag):
    bag.link("base", "tool", POSES).link("base", "cup", POSES[::-1])
    path = bag.each("/tool_goal", lambda _, pose: plain(bag, pose), POSES[::-1]).write()
    with pytest.raises(PoseDmpError, match="--topic from: /tool_goal, cup, tool$"):
        read_recording(path)
    assert is_right(read_and_hear(path, topic="tool")[0])
    assert is_right(read_and_hear(path, topic="/tool_goal")[0], POSES[::-1])


def test_a_body_is_followed_by_its_name(bag):
    bodies = bag.define(
        "Bodies", "std_msgs/Header header\nstring[] name\ngeometry_msgs/Pose[] pose"
    )

    def shuffled(header, pose, step):
        return bodies(header, ["tool", "cup"][::step], [plain(bag, pose), plain(bag, HOME)][::step])

    path = bag.each("/bodies", shuffled, POSES, [1, -1] * 20 + [1]).write()
    assert is_right(read_and_hear(path, topic="tool")[0])


def test_six_numbers_in_a_message_get_advice(bag):
    state = bag.define("Robot", "std_msgs/Header header\nfloat64[6] pose")
    path = bag.each("/robot", state, np.c_[XYZ, RPY]).write()
    with pytest.raises(PoseDmpError, match="rotation vector.*Euler") as refused:
        read_recording(path)
    results = [
        is_right(read_and_hear(path, **each)[0]) for each in advice_in(refused.value).values()
    ]
    assert results == [False, True]


@pytest.mark.parametrize("pose_from", ["/pose", "tool"])
def test_a_topic_of_rare_commands(bag, pose_from):
    command = bag.store.types["std_msgs/msg/Bool"]
    bag.poses("/pose").link("base", "tool", POSES)
    path = bag.each("/grasp", lambda _, x: command(x), [True, False], times=[0.74, 1.54]).write()
    recording, said = read_and_hear(path, topic=pose_from, gripper="/grasp")
    assert recording.gripper == pytest.approx(CLOSED)
    assert "open until its first command" in said


def test_joints_and_fingers_in_separate_messages(bag, tmp_path):
    pytest.importorskip("pinocchio")
    (tmp_path / "arm.urdf").write_text(URDF)
    bag.joints(["lift", "pan"], np.c_[LIFT, PAN][::2], TIMES[::2])
    bag.joints(["pan", "wheel", "lift"], np.c_[PAN, PAN, LIFT][1::2], TIMES[1::2])
    bag.joints(["finger_joint1", "finger_joint2"], np.c_[WIDTHS, WIDTHS] / 2, TIMES - 0.01)
    path = bag.write()
    with pytest.raises(PoseDmpError, match="For joint angles, give --urdf and --tip"):
        read_recording(path)
    for gripper in ("finger_joint1", "finger_joint1+finger_joint2"):
        recording, _ = read_and_hear(path, urdf=tmp_path / "arm.urdf", tip="tool", gripper=gripper)
        assert is_right(recording, TOOL)
        assert recording.frame == "base"
        assert recording.gripper == pytest.approx(WIDTHS)
