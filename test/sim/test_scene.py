import math

import pytest

from pose_dmp_ros import PoseDmpError
from pose_dmp_ros.geometry import pose
from pose_dmp_ros.sim.arm.model import ArmModel
from pose_dmp_ros.sim.scene import empty_scene, sugar_scene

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
