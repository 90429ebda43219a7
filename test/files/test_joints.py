"""Logged joints: their names and their units."""

import numpy as np
import pytest
from example_arms import PANDA_READY, UR5_READY, example_arm, mujoco_poses
from synthetic import gap

from pose_dmp_ros import PoseDmpError, PoseDmpWarning
from pose_dmp_ros.files.joints import check_joints, joints_by_name

pytestmark = pytest.mark.filterwarnings("error::pose_dmp_ros.PoseDmpWarning")

NAMES = [f"panda_joint{i}" for i in range(1, 8)]
JOINTS = PANDA_READY + np.linspace(0, 0.5, 40)[:, None]


def panda_poses(names, values):
    arm = example_arm("panda")
    joints = joints_by_name(arm, names, values)
    check_joints(arm, joints)
    return arm.tool_poses(joints)


def test_joints_are_matched_by_name_and_others_are_ignored():
    values = np.column_stack([np.full(40, np.nan), JOINTS[:, ::-1]])
    poses = panda_poses(["panda_finger_joint1", *NAMES[::-1]], values)
    assert gap(poses, mujoco_poses("panda", JOINTS)).max() < 1e-9


@pytest.mark.parametrize(
    ("names", "cause"),
    [
        ([*NAMES[:3], "elbow", *NAMES[4:]], "no values for the joint panda_joint4, .*elbow"),
        ([*NAMES, NAMES[1]], "panda_joint2 is named 2 times"),
        ([*NAMES, "finger"], "8 joint names, but 7 positions"),
    ],
)
def test_names_that_do_not_fit_are_refused(names, cause):
    with pytest.raises(PoseDmpError, match=cause):
        joints_by_name(example_arm("panda"), names, PANDA_READY)


@pytest.mark.parametrize(("name", "joints"), [("panda", JOINTS), ("ur5", UR5_READY[None])])
def test_degrees_are_no_radians(name, joints):
    with pytest.raises(PoseDmpError, match="runs from .* so these are no radians"):
        check_joints(example_arm(name), np.degrees(joints))


def test_values_beyond_a_limit_give_a_warning():
    with pytest.warns(
        PoseDmpWarning, match="panda_joint4 runs from .* check the URDF and the units"
    ):
        panda_poses(NAMES, np.radians(JOINTS))


def test_angles_counted_from_another_turn_are_fine():
    assert gap(panda_poses(NAMES, JOINTS % (2 * np.pi)), panda_poses(NAMES, JOINTS)).max() < 1e-9


def test_glitches_are_left_to_the_checks_of_the_recording():
    values = JOINTS.copy()
    values[3, 2], values[9, 0] = np.nan, 1e4
    poses = panda_poses(NAMES, values)
    assert np.flatnonzero(np.isnan(poses).any(axis=1)).tolist() == [3]
