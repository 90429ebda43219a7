"""The measured pose against a URDF and its joints. MuJoCo says where the tool really is."""

import numpy as np
import pytest
from example_arms import ARMS, PANDA_READY, UR5_READY, example_arm, mujoco_poses, urdf_path
from synthetic import gap, shifted

from pose_dmp_ros.geometry.pose import compose
from pose_dmp_ros.world.robot.agreement import Claim, compare
from pose_dmp_ros.world.robot.link_poses import link_poses
from pose_dmp_ros.world.robot.urdf import tree_from_urdf

pytest.importorskip("pinocchio")
pytest.importorskip("mujoco")
HALF_TURN = np.array([0, 0, 0, 0, 0, 1.0, 0])


def standing(name, joints):
    positions = dict(zip(example_arm(name).joint_names, joints, strict=True))
    return tree_from_urdf(urdf_path(name).read_text()), positions, mujoco_poses(name, [joints])[0]


@pytest.mark.parametrize("name", ARMS)
def test_the_links_are_where_mujoco_puts_them(name):
    joints = np.random.default_rng(0).uniform(-2, 2, len(example_arm(name).joint_names))
    tree, positions, tool = standing(name, joints)
    assert (gap(link_poses(tree, positions)[ARMS[name][1]].pose, tool) < 1e-9).all()


@pytest.mark.parametrize("tip", ["", "tool0"])
@pytest.mark.parametrize(
    ("really_in", "frame", "in_root", "agrees", "words"),
    [
        ("root", "world", True, True, ""),
        ("root", "base_link", True, True, ""),  # which lies on the root
        ("root", "no_link", True, True, ""),
        ("root", "base_link", False, True, ""),
        ("base", "base", False, True, ""),
        ("base", "base", True, False, "counts from the URDF's root 'world'"),
        ("base", "base_link", False, False, "in 'base'; it has to be in 'base_link'"),
        ("base", "world", True, False, "in 'base'; it has to be in 'world'"),
        ("root", "base", False, False, "it has to be in 'base'"),
    ],
)
def test_the_frames_of_a_ur(really_in, frame, in_root, agrees, words, tip):
    tree, positions, tool = standing("ur5", UR5_READY)
    measured = compose(HALF_TURN, tool) if really_in == "base" else tool
    finding = compare(tree, positions, measured, Claim(frame, tip, in_root))
    assert finding.agrees is agrees and words in finding.message
    assert bool(finding.message) == bool(words)


@pytest.mark.parametrize(("tip", "agrees"), [("", True), ("tool0", False)])
def test_a_wrong_label_on_the_controllers_own_pose_only_stops_the_reach_check(tip, agrees):
    finding = compare(*standing("ur5", UR5_READY), Claim("base", tip, in_root=True))
    assert finding.agrees is agrees and "set frame_id and the label to 'world'" in finding.message


def test_another_tool_point_is_refused_and_a_calibration_error_is_not():
    tree, positions, tool = standing("panda", PANDA_READY)  # without the fingers
    claim = Claim("panda_link0")
    assert compare(tree, positions, shifted(tool, (0.004, 0, 0.004)), claim).agrees
    agrees, message = compare(tree, positions, shifted(tool, (0, 0, -0.15)), claim)
    assert agrees is False and "0.150 m" in message and "tool offset" in message
    agrees, message = compare(tree, positions, tool, Claim("panda_link0", "panda_link8"))
    assert agrees is False and "that of 'panda_hand_tcp'" in message


def test_what_cannot_be_told_is_not_refused():
    tree, positions, tool = standing("panda", PANDA_READY)
    elsewhere = shifted(tool, (1, 0, 0))
    assert compare(tree, positions, elsewhere, Claim("map")).agrees is None
    assert compare(tree, {"wheel": 1.0}, tool, Claim("panda_link0")).agrees is None
    assert compare(tree, {"panda_joint1": 0.0}, tool, Claim("panda_link0")).agrees is None
    some = {name: value for name, value in positions.items() if name != "panda_joint4"}
    assert compare(tree, some, tool, Claim("panda_link0")).agrees is None
