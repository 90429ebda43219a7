"""Planned trajectories, JSON messages, and definitions in IDL."""

import json

import numpy as np
import pytest
from bag_writer import EPOCH, Bag
from recording_forms import (
    LIFT,
    MATRICES,
    PAN,
    POSES,
    TIMES,
    TOOL,
    URDF,
    WIDTHS,
    is_right,
    read_and_hear,
)

from pose_dmp_ros import PoseDmpError, read_recording

mcap_writer = pytest.importorskip("mcap.writer")


@pytest.fixture
def arm(tmp_path):
    pytest.importorskip("pinocchio")
    (tmp_path / "arm.urdf").write_text(URDF)
    return {"urdf": tmp_path / "arm.urdf", "tip": "tool"}


def trajectory(bag, times, rows, rates=(), names=("lift", "pan"), stamp=None):
    """`rates` are the orders of the derivatives that it has, which are all zero."""
    zeros = [np.zeros(len(names) * (order in rates)) for order in (1, 2, 3)]
    points = [
        bag.new(
            "JointTrajectoryPoint",
            np.array(row, dtype=float),
            *zeros,
            bag.new("Duration", *divmod(round(time * 1e9), 10**9), package="builtin_interfaces"),
            package="trajectory_msgs",
        )
        for time, row in zip(times, rows, strict=True)
    ]
    header = bag.stamped("PoseStamped", stamp, POSES[0]).header
    return bag.new("JointTrajectory", header, list(names), points, package="trajectory_msgs")


def pan_of(recording):
    return np.arctan2(recording.positions[:, 1], recording.positions[:, 0])


@pytest.mark.parametrize("storage", ["sqlite3", "ros1"])
@pytest.mark.parametrize("form", ["whole", "inside a goal", "streamed", "replaced"])
def test_a_joint_trajectory(tmp_path, arm, storage, form):
    bag, joints = Bag(tmp_path, storage), np.c_[LIFT, PAN]
    whole = trajectory(bag, TIMES, joints)
    goal = bag.define("TrajectoryGoal", "trajectory_msgs/JointTrajectory[] trajectory")
    abandoned = trajectory(bag, TIMES, np.where(TIMES[:, None] < 1, joints, 0), stamp=5)
    rest = trajectory(bag, TIMES[:21], joints[20:, ::-1], names=("pan", "lift"), stamp=6)
    sent = {
        "whole": [(0, whole)],
        "inside a goal": [(0, goal([whole]))],
        "streamed": [
            (t, trajectory(bag, [0.2], [q], stamp=0)) for t, q in zip(TIMES, joints, strict=True)
        ],
        "replaced": [(0, abandoned), (0.5, rest)],
    }
    bag.messages += [("/planned", *entry) for entry in sent[form]]
    recording, said = read_and_hear(bag.write(), **arm)
    assert is_right(recording, TOOL)
    assert "/planned is what was planned" in said
    with pytest.raises(PoseDmpError, match="--urdf"):
        read_recording(bag.path)


@pytest.mark.parametrize(
    ("rates", "shape"), [((), [1, 0]), ((1,), [-2, 3, 0, 0]), ((1, 2), [6, -15, 10, 0, 0, 0])]
)
def test_far_waypoints_are_joined_as_the_controller_joins_them(tmp_path, arm, rates, shape):
    bag = Bag(tmp_path)
    bag.messages.append(("/planned", 0, trajectory(bag, [0, 2], [[0, 0], [0, 1]], rates)))
    bag.messages.append(("/planned", 3, trajectory(bag, [2], [[0, 0]], rates)))
    recording, _ = read_and_hear(bag.write(), **arm)
    out, back = (np.polyval(shape, np.clip((recording.times - t) / 2, 0, 1)) for t in (0, 3))
    assert (recording.duration, len(recording.times)) == (pytest.approx(5), pytest.approx(251, 0.1))
    assert pan_of(recording) == pytest.approx(out - back, abs=1e-6)


def test_far_waypoints_may_not_fill_the_memory(tmp_path, arm):
    bag, names = Bag(tmp_path), ["lift", "pan", *map(str, range(50))]
    bag.messages.append(("/planned", 0, trajectory(bag, [0, 7000], np.eye(2, 52), names=names)))
    points = [{"positions": [t] * 16, "time_from_start": t} for t in (0, 7000)]
    (tmp_path / "plans.json").write_text(json.dumps(dict.fromkeys("abc", points)))
    for path in (bag.write(), tmp_path / "plans.json"):
        with pytest.raises(PoseDmpError, match="unpacks to more than the limit"):
            read_recording(path, **arm)


def test_measured_joints_go_before_planned_ones(tmp_path, arm):
    bag = Bag(tmp_path).joints(["lift", "pan"], np.c_[LIFT, PAN])
    bag.messages.append(("/planned", 0, trajectory(bag, TIMES, np.c_[LIFT, PAN][::-1])))
    bag.messages.append(("/hand", 0, trajectory(bag, TIMES, WIDTHS[:, None], names=["width"])))
    recording, _ = read_and_hear(bag.write(), gripper="width", **arm)
    assert is_right(recording, TOOL)
    assert recording.gripper == pytest.approx(WIDTHS)
    assert is_right(read_and_hear(bag.path, topic="/planned", **arm)[0], TOOL[::-1])


def mcap(path, messages, encoding="json", schema=("Pose", "jsonschema", b"{}"), times=TIMES):
    with path.open("wb") as stream:
        writer = mcap_writer.Writer(stream)
        writer.start()
        channel = writer.register_channel("/pose", encoding, writer.register_schema(*schema))
        for time, message in zip(times, messages, strict=True):
            data = json.dumps(message).encode() if encoding == "json" else bytes(message)
            writer.add_message(channel, EPOCH * 10**9 + round(time * 1e9), data, 0)
        writer.finish()
    return path


def as_json(pose):
    parts = (("position", "xyz", pose[:3]), ("orientation", "xyzw", pose[3:]))
    return {name: dict(zip(axes, values, strict=True)) for name, axes, values in parts}


def stamp(time, *names):
    return dict(zip(names, divmod(round(time * 1e9), 10**9), strict=True))


JSON_FORMS = {
    "plain": lambda i: as_json(POSES[i]) | ({"note": None} if i else {"note": 1}),
    "dots in names": lambda i: {"robot.tool": as_json(POSES[i])},
    "a matrix": lambda i: {"T": MATRICES[i].tolist()},
    "Foxglove": lambda i: {
        "timestamp": stamp(TIMES[i], "sec", "nsec"),
        "frame_id": "base",
        "pose": as_json(POSES[i]),
    },
    "ROS 1": lambda i: {
        "header": {"stamp": stamp(TIMES[i], "secs", "nsecs"), "frame_id": "base"},
        "pose": as_json(POSES[i]),
    },
}


@pytest.mark.parametrize("form", JSON_FORMS)
def test_json_messages(tmp_path, form):
    messages = [JSON_FORMS[form](i) for i in range(len(TIMES))]
    stamped = "pose" in messages[0]
    path = mcap(tmp_path / "take.mcap", messages, times=TIMES * (1 + stamped))
    recording, _ = read_and_hear(path)
    assert is_right(recording)
    assert recording.frame == "base" * stamped


def test_json_messages_without_the_pose_are_passed_over(tmp_path):
    messages = [{"status": "ready"}, *map(as_json, POSES), {"position": None}]
    path = mcap(tmp_path / "take.mcap", messages, times=[-1, *TIMES, 3])
    assert is_right(read_and_hear(path)[0])


def test_another_encoding_is_named(tmp_path):
    with pytest.raises(PoseDmpError, match="its encoding is 'protobuf'"):
        read_recording(mcap(tmp_path / "take.mcap", [b"\1"] * len(TIMES), "protobuf"))


STATE = """// generated from rosidl_adapter/resource/msg.idl.em
#ifndef ARM_STATE
#define ARM_STATE
#include "arm_msgs/msg/Tool.idl"

module arm_msgs { module msg {
  @verbatim (language="comment", text="Joint #1 comes first")
  struct State { arm_msgs::msg::Tool tool; };
}; };
#endif
"""
TOOL_IDL = """#include "geometry_msgs/msg/Pose.idl"
module arm_msgs { module msg { struct Tool { geometry_msgs::msg::Pose pose; }; }; };
"""


def test_a_definition_in_idl_with_includes(tmp_path):
    parts = {"State": STATE, "Tool": TOOL_IDL}
    text = "".join(f"{'=' * 80}\nIDL: arm_msgs/msg/{name}\n{idl}" for name, idl in parts.items())
    messages = [b"\0\1\0\0" + pose.astype("<f8").tobytes() for pose in POSES]
    path = mcap(
        tmp_path / "a.mcap", messages, "cdr", ("arm_msgs/msg/State", "ros2idl", text.encode())
    )
    assert is_right(read_and_hear(path)[0])
    alone = ("arm_msgs::msg::Tool", "omgidl", TOOL_IDL.encode())
    assert is_right(read_and_hear(mcap(tmp_path / "b.mcap", messages, "cdr", alone))[0])
