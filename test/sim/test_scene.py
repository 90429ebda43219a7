import math

import numpy as np
import pytest

from pose_dmp_ros import PoseDmpError
from pose_dmp_ros.geometry import pose
from pose_dmp_ros.sim.arms.model import ArmModel
from pose_dmp_ros.sim.built_in import build_cell
from pose_dmp_ros.sim.scene import empty_scene

pytestmark = pytest.mark.usefixtures("sim_extra")


@pytest.mark.parametrize(
    "start", [(0.4, 0.0, 0.3, 1, 0, 0, 0), (-0.3, 0.4, 0.5, 0, 1, 0, 0), (0.5, 0, 0.7, 0, 0, 0, 1)]
)
def test_the_arm_starts_at_the_given_pose(start):
    scene = empty_scene(start)
    arm = ArmModel(scene.chain)
    arm.update(scene.posture)
    assert max(pose.distance(arm.pose, start)) < 1e-6
    assert ((scene.robot.arm.lower < scene.posture) & (scene.posture < scene.robot.arm.upper)).all()


@pytest.mark.parametrize(
    ("start", "fault"),
    [
        ((2.0, 0, 0.3, 1, 0, 0, 0), "cannot reach"),
        ((0.4, 0, 0.3, 0, 0, 0, 0), "norm 1"),
        ((0.4, 0, math.nan, 1, 0, 0, 0), "start pose"),
        ((0.4, 0, 0.3), "start pose"),
    ],
)
def test_a_bad_start_is_refused(start, fault):
    with pytest.raises(PoseDmpError, match=fault):
        empty_scene(start)


def test_a_move_shifts_an_object_and_turns_it_about_itself_with_its_grains(scene):
    before, moved = (
        scene.cell.bodies,
        build_cell("sugar", {"bowl": (0.03, -0.05, math.pi / 2)}).bodies,
    )
    expected = [0.53, -0.09, 0.004, 0, 0, math.sqrt(0.5), math.sqrt(0.5)]
    np.testing.assert_allclose(moved["bowl"].pose, expected, atol=1e-12)
    np.testing.assert_array_equal(moved["cup"].pose, before["cup"].pose)
    x, y, z = before["grains_7"].pose[:3] - (0.5, -0.04, 0)
    np.testing.assert_allclose(moved["grains_7"].pose[:3], [0.53 - y, x - 0.09, z], atol=1e-12)


@pytest.mark.parametrize(("yaw", "inside"), [(0.0, [True, False]), (math.pi / 4, [False, True])])
def test_the_corners_of_a_turned_tray_turn_with_it(yaw, inside):
    tray = build_cell("pick_place", {"tray": (0, 0, yaw)}).bodies["tray"]
    points = tray.pose[:3] + np.array([[0.06, 0.06, 0.01], [0.09, 0.0, 0.01]])
    assert tray.vessel.contains(tray.local(points)).tolist() == inside
