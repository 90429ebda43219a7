"""Slips that give a valid command, but not the motion that was meant."""

import numpy as np
import pytest

from pose_dmp_ros import Library, PoseDmpError, merge
from pose_dmp_ros.sim.built_in import PICK_PLACE

NAMES = ["pick", "place", "withdraw"]
LEARN = ["--library", "lib", "--gripper", "gripper:m", "--names", ",".join(NAMES)]
BLOCK = ["--object", "block", 0.48, -0.18, 0.03, 0, 0, 0, 1]
TRAY = ["--object", "tray", 0.48, 0.18, 0.004, 0, 0, 0, 1]


def test_learn_says_where_the_gripper_acts_and_has_no_doubts(pose_dmp):
    code, out, err = pose_dmp(
        "learn", PICK_PLACE.demonstration, *LEARN, *BLOCK, *TRAY, "--plot", "fit.png"
    )
    assert (code, err) == (0, "")
    assert "closes to 40.0 mm at 0.480 -0.180 0.044" in out


@pytest.mark.parametrize(
    ("objects", "doubt"),
    [
        (BLOCK, "near no object at the end of 'place'"),
        ([*BLOCK, *TRAY, "--object", "bin", -0.5, 0, 0, 0, 0, 0, 1], "from the object 'bin'"),
    ],
)
def test_learn_warns_of_a_missing_or_a_distant_object(pose_dmp, objects, doubt):
    code, _, err = pose_dmp("learn", PICK_PLACE.demonstration, *LEARN, *objects)
    assert code == 0 and doubt in err and len(err.splitlines()) == 1


def test_learn_warns_of_a_grasp_that_holds_nothing(pose_dmp):
    rows = np.loadtxt(PICK_PLACE.demonstration, delimiter=",", skiprows=1)
    rows[:, 8] = np.interp(rows[:, 8], (0.04, 0.08), (0.001, 0.08))
    np.savetxt("air.csv", rows, delimiter=",", header="t,x,y,z,qx,qy,qz,qw,gripper", comments="")
    assert (
        "'pick' closes to 1.0 mm, which counts as shut" in pose_dmp("learn", "air.csv", *LEARN).err
    )


@pytest.mark.parametrize(
    ("pose", "doubt"),
    [
        ("0.5 -0.2 0.03 1 0 0 0", "upside down"),
        ("500 -200 30 0 0 0 1", "in metres?"),
        ("0.5 -0.2 0.03 0 0 1 0", None),  # half a turn on the table
    ],
)
def test_merge_warns_of_an_odd_pose_of_an_object(pose_dmp, pose, doubt):
    pose_dmp("learn", PICK_PLACE.demonstration, *LEARN, *BLOCK, *TRAY)
    moved = ["--object", "block", *pose.split()]
    code, _, err = pose_dmp("merge", "pick", "--library", "lib", "--dt", 0.1, *moved)
    assert code == 0 and (doubt in err if doubt else err == "")


def test_an_unknown_option_points_to_the_commands_own_help(refused):
    assert "pose-dmp list --help" in refused("list", "--library", "lib", "--colour")


def test_settings_by_step_take_ids_too(pose_dmp):
    pose_dmp("learn", PICK_PLACE.demonstration, *LEARN)
    steps = [Library("lib").get(id) for id in NAMES]
    goal = [0.4, 0.1, 0.3, 1, 0, 0, 0]
    motion = merge(steps, gripper={"pick": 0.03}, goals={"withdraw": goal})
    assert [event.value for event in motion.events] == [0.03, 0.08]
    np.testing.assert_allclose(motion.rollout(0.01).positions[-1], goal[:3], atol=1e-4)
    with pytest.raises(PoseDmpError, match="gripper is given twice for step 0"):
        merge(steps, gripper={"pick": 0.03, 0: 0.02})
    with pytest.raises(PoseDmpError, match="'grab', which is not in the sequence"):
        merge(steps, gripper={"grab": 0.03})
