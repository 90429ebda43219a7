"""URDFs and forward kinematics, against MuJoCo and against values worked out by hand."""

import math
import subprocess
import sys

import numpy as np
import pytest
from example_arms import ARMS, UR5_READY, example_arm, mujoco_poses, urdf_path
from synthetic import gap

from pose_dmp_ros import PoseDmpError, PoseDmpWarning
from pose_dmp_ros.files.urdf import read_arm
from pose_dmp_ros.world.robot.arm import arm_from_urdf

# A lift carries a turntable and an arm of 0.5 m. The wrist turns back twice as far as the table.
LIFT = """<?xml version="1.0"?>
<robot name="lift" xmlns:xacro="http://www.ros.org/wiki/xacro">
  <link name="floor"><visual><geometry><mesh filename="package://gone/a.stl"/></geometry></visual>
  </link>
  <link name="carriage"/><link name="boom"/><link name="hand"/><link name="tool"/>
  <joint name="lift" type="prismatic"><parent link="floor"/><child link="carriage"/>
    <axis xyz="0 0 2"/><limit lower="0" upper="1" velocity="0.2"/></joint>
  <joint name="table" type="continuous"><parent link="carriage"/><child link="boom"/>
    <axis xyz="0 0 1"/></joint>
  <joint name="wrist" type="revolute"><parent link="boom"/><child link="hand"/>
    <origin xyz="0.5 0 0"/><axis xyz="0 0 1"/><limit lower="-3" upper="5" velocity="1"/>
    <mimic joint="table" multiplier="-2" offset="1"/></joint>
  <joint name="mount" type="fixed"><parent link="hand"/><child link="tool"/></joint>
  <ros2_control name="c"><joint name="lift"/></ros2_control>
</robot>"""


@pytest.mark.parametrize("name", ARMS)
def test_tool_poses_agree_with_mujoco(name):
    arm = example_arm(name)
    joints = np.random.default_rng(0).uniform(-7, 7, (50, len(arm.joint_names)))
    assert gap(arm.tool_poses(joints), mujoco_poses(name, joints)).max() < 1e-9


def test_fingers_are_no_part_of_the_arm():
    assert example_arm("panda").joint_names == tuple(f"panda_joint{i}" for i in range(1, 8))


def test_sliding_endless_and_mimic_joints():
    arm = arm_from_urdf(LIFT, "tool")
    assert arm.joint_names == ("lift", "table")
    yaw = 0.3 + (1 - 2 * 0.3)
    at = [0.5 * math.cos(0.3), 0.5 * math.sin(0.3), 0.7, 0, 0, math.sin(yaw / 2), math.cos(yaw / 2)]
    assert gap(arm.tool_poses([0.7, 0.3]), at).max() < 1e-12
    assert (arm.lower[1], arm.upper[1], arm.max_speeds[1]) == (-2, 2, 0.5)


def test_poses_in_another_link_than_the_root():
    arm = example_arm("ur5")
    x, y, z = arm.tool_poses(UR5_READY)[:3]
    # The maker's `base` is half a turn from `base_link`, and not on the way to the tool.
    assert arm.in_frame("/base").tool_poses(UR5_READY)[:3] == pytest.approx([-x, -y, z])
    on_the_lift = arm_from_urdf(LIFT, "tool").in_frame("carriage")
    assert on_the_lift.joint_names == ("table",)
    assert on_the_lift.tool_poses([0.0])[:3] == pytest.approx([0.5, 0, 0])


def test_a_frame_that_is_no_link_is_taken_for_the_root():
    with pytest.warns(PoseDmpWarning, match="'map' is no link .* 'panda_link0'"):
        assert example_arm("panda").in_frame("map").base == "panda_link0"


def test_a_frame_that_moves_is_refused():
    with pytest.raises(PoseDmpError, match="'panda_leftfinger' moves with .*panda_finger_joint1"):
        example_arm("panda").in_frame("panda_leftfinger")


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('<link name="boom"/>', '<xacro:include filename="a"/>', "xacro FILE > robot.urdf"),
        ('xyz="0.5 0 0"', 'xyz="${length} 0 0"', "is a xacro file"),
        ('xmlns:xacro="http://www.ros.org/wiki/xacro">', "><xacro:arm/>", "is a xacro file"),
        ("</robot>", "", "not valid XML"),
        ("robot", "mujoco", "top element is <mujoco>"),
        ('"tool"', '"tip"', "no link 'tool'; its links are floor, carriage, boom, hand, tip"),
        ('xyz="0.5 0 0"', 'xyz="0.5 nan 0"', "joint 'wrist': .* 3 finite numbers"),
        ("continuous", "floating", "joint 'table', .* is floating"),
        ("continuous", "revolute", "joint 'table': .* needs a <limit>"),
        ('upper="1"', 'upper="0"', "'lift' has no range"),
        ('xyz="0 0 2"', 'xyz="0 0 0"', "axis of length 0"),
        ('mimic joint="table"', 'mimic joint="chair"', "mimics 'chair'"),
        ('mimic joint="table"', 'mimic joint="wrist"', "mimics itself"),
        ('<parent link="floor"/>', '<parent link="hand"/>', "loop"),
        ('<parent link="floor"/>', '<parent link="roof"/>', "'roof' is no link"),
    ],
)
def test_a_bad_urdf_is_refused_with_its_cause(tmp_path, old, new, cause):
    (tmp_path / "arm.urdf").write_text(LIFT.replace(old, new))
    with pytest.raises(PoseDmpError, match=f"arm.urdf: .*{cause}"):
        read_arm(tmp_path / "arm.urdf", "tool")


@pytest.mark.parametrize(
    ("path", "tip", "cause"),
    [
        (None, "tool", "--urdf"),
        ("arm.urdf", None, "--tip"),
        ("no/such.urdf", "tool", "No such file"),
        (urdf_path("panda"), "panda_link0", "no joint moves"),
    ],
)
def test_what_is_missing_is_named(path, tip, cause):
    with pytest.raises(PoseDmpError, match=cause):
        read_arm(path, tip)


def test_pinocchio_is_not_imported_without_an_arm():
    code = (
        "import sys, numpy as np, pose_dmp_ros as p\n"
        "import pose_dmp_ros.cli.learn, pose_dmp_ros.cli.merge\n"
        "t = np.linspace(0, 2, 100)\n"
        "r = p.recording_from_samples(t, np.outer(t, [0.1, 0, 0]), [[0, 0, 0, 1]] * 100)\n"
        "p.merge([p.learn(r, 'a')], time_scale=9, limits=p.Limits(linear_jerk=1e5))\n"
        "sys.exit('pinocchio' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True)
