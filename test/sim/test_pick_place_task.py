import numpy as np
import pytest

from pose_dmp_ros.cli.main import main
from pose_dmp_ros.sim.built_in import PICK_PLACE, example_primitives
from tools.make_pick_place_demonstration import demonstration

pytestmark = pytest.mark.usefixtures("sim_extra")

QUICKLY = ["--task", "pick_place", "--timing", "fastest"]


def test_the_shipped_demonstration_is_what_the_script_makes():
    shipped = np.loadtxt(PICK_PLACE.demonstration, delimiter=",", skiprows=1)
    np.testing.assert_allclose(shipped, demonstration(), atol=1e-6)


def test_it_is_learned_as_a_grasp_at_the_block_and_a_release_in_the_tray():
    pick, place, withdraw = example_primitives("pick_place")
    assert (pick.gripper, place.gripper, withdraw.gripper) == (0.04, 0.08, None)
    np.testing.assert_allclose(pick.goal[:3], (0.48, -0.18, 0.044), atol=0.001)
    np.testing.assert_allclose(place.goal[:3], (0.48, 0.18, 0.049), atol=0.001)


def test_a_moved_block_ends_in_a_moved_tray(simulate):
    moves = ["--move", "block", 0.09, -0.08, 0.6, "--move", "tray", -0.1, -0.09, -0.6]
    report, _ = simulate(*QUICKLY, *moves)
    assert report["success"] and report["block_in_tray"] and report["duration"] < 8


def test_a_compensated_soft_arm_does_it_too(simulate):
    soft = ["--arm", "soft", "--compensate", "--strategy", "bridge"]
    report, _ = simulate(*QUICKLY, *soft, "--move", "block", -0.05, 0.04, -0.5)
    assert report["success"], report


def test_a_missing_block_is_a_gripper_fault_with_the_arm_at_the_grasp(simulate):
    report, said = simulate(*QUICKLY, "--no-block")
    assert not report["success"] and not report["block_in_tray"]
    assert "GRIPPER_FAULT: after step 0 ('pick'): the gripper closed on nothing" in said
    from_grasp_to_end = np.linalg.norm([0.05, 0.3, 0.205])
    assert report["distance_from_goal"] == pytest.approx(from_grasp_to_end, abs=0.003)


def test_a_users_own_recording_with_a_switch_runs_in_the_scene_and_without_it(tmp_path, simulate):
    rows = demonstration()
    rows[:, 8] = rows[:, 8] < 0.06
    file, library = tmp_path / "mine.csv", ["--library", str(tmp_path / "library")]
    np.savetxt(file, rows, delimiter=",", header="t,x,y,z,qx,qy,qz,qw,closed", comments="")
    assert main(["learn", str(file), "--gripper", "closed", "--names", "a,b,c", *library]) == 0
    report, said = simulate("a", "b", "c", *library, *QUICKLY)
    assert report["block_in_tray"] and "know no object named block or tray" in said
    report, said = simulate("a", "b", *library, "--timing", "fastest")
    assert report["success"] and "the fingers do not move" in said


@pytest.fixture
def shown_elsewhere(tmp_path):
    """A thinner block, and both objects 20 cm along y from the scene's."""
    rows = demonstration()
    rows[:, 2] += 0.2
    rows[:, 8] = np.interp(rows[:, 8], (0.04, 0.08), (0.015, 0.08))
    file, library = tmp_path / "mine.csv", ["--library", str(tmp_path / "library")]
    np.savetxt(file, rows, delimiter=",", header="t,x,y,z,qx,qy,qz,qw,width", comments="")
    block, tray = "block 0.48 0.02 0.03 0 0 0 1", "tray 0.48 0.38 0.004 0 0 0 1"
    options = f"--gripper width --names a,b,c --object {block} --object {tray}"
    assert main(["learn", str(file), *options.split(), *library]) == 0
    return library


def test_a_task_that_was_shown_elsewhere_goes_to_the_scenes_objects(shown_elsewhere, simulate):
    task = ["a", "b", "c", *shown_elsewhere, *QUICKLY]
    assert "the step expects an object of 15.0 mm" in simulate(*task)[1]
    assert simulate(*task, "--gripper", "a", 0.04)[0]["block_in_tray"]


def test_objects_of_the_users_own_move_the_motion_in_the_empty_scene(shown_elsewhere, simulate):
    out_of_reach = ["--object", "block", 0.98, 0.02, 0.03, 0, 0, 0, 1]
    assert simulate("a", *shown_elsewhere, "--timing", "fastest")[0]["success"]
    report, _ = simulate("a", *shown_elsewhere, "--timing", "fastest", *out_of_reach)
    assert report["distance_from_goal"] > 0.1
