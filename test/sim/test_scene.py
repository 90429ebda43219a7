import math

import numpy as np
import pytest

from pose_dmp_ros import PoseDmpError
from pose_dmp_ros.geometry import pose
from pose_dmp_ros.sim.arm.model import ArmModel
from pose_dmp_ros.sim.scene import empty_scene, sugar_scene
from pose_dmp_ros.sim.tasks import build_scene, goal_options

pytestmark = pytest.mark.usefixtures("sim_extra")


@pytest.mark.parametrize(
    "start", [(0.4, 0.0, 0.3, 1, 0, 0, 0), (-0.3, 0.4, 0.5, 0, 1, 0, 0), (0.5, 0, 0.7, 0, 0, 0, 1)]
)
def test_the_arm_starts_at_the_given_pose(start):
    scene = empty_scene(start)
    arm = ArmModel(scene.tool)
    arm.update(scene.posture)
    assert max(pose.distance(arm.pose, start)) < 1e-6
    assert ((arm.lower < scene.posture) & (scene.posture < arm.upper)).all()


@pytest.mark.parametrize(
    ("start", "fault"),
    [
        ((2.0, 0, 0.3, 1, 0, 0, 0), "cannot reach"),
        ((0.4, 0, 0.3, 0, 0, 0, 0), "unit quaternion"),
        ((0.4, 0, math.nan, 1, 0, 0, 0), "start pose"),
        ((0.4, 0, 0.3), "start pose"),
    ],
)
def test_a_bad_start_is_refused(start, fault):
    with pytest.raises(PoseDmpError, match=fault):
        empty_scene(start)


@pytest.mark.parametrize(
    ("offset", "fault"),
    [((0.0, -0.15), "into the bowl"), ((math.inf, 0.0), "x and y"), ((0.1,), "x and y")],
)
def test_a_bad_cup_offset_is_refused(offset, fault):
    with pytest.raises(PoseDmpError, match=fault):
        sugar_scene(offset)


def test_a_move_shifts_an_object_and_turns_it_about_itself(scene):
    moves = {"bowl": (0.03, -0.05, math.pi / 2)}
    moved = build_scene("sugar", moves)
    expected = [0.53, -0.09, 0.004, 0, 0, math.sqrt(0.5), math.sqrt(0.5)]
    np.testing.assert_allclose(moved.sugar.bowl.frame.pose, expected, atol=1e-12)
    assert goal_options("sugar", moves, [])["objects"] == {"bowl": pytest.approx(expected)}
    np.testing.assert_array_equal(moved.sugar.cup.frame.pose, scene.sugar.cup.frame.pose)
    x, y, z = (scene.grains - (0.5, -0.04, 0)).T
    np.testing.assert_allclose(moved.grains, np.column_stack([0.53 - y, x - 0.09, z]), atol=1e-12)


@pytest.mark.parametrize(("yaw", "inside"), [(0.0, [True, False]), (math.pi / 4, [False, True])])
def test_the_corners_of_a_turned_tray_turn_with_it(yaw, inside):
    tray = build_scene("pick_place", {"tray": (0, 0, yaw)}).pick_place.tray
    points = tray.frame.position + np.array([[0.06, 0.06, 0.01], [0.09, 0.0, 0.01]])
    assert tray.contains(points).tolist() == inside
