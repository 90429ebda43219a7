"""A URDF's soft limits, and the lower speeds near the stops."""

import numpy as np
import pytest
import yaml
from example_arms import PANDA_READY, example_arm, joint_move, urdf_path

from pose_dmp_ros import LimitError, PoseDmpError, merge
from pose_dmp_ros.planning.program import program_of
from pose_dmp_ros.world.robot.arm import arm_from_urdf
from pose_dmp_ros.world.robot.joint_limits import NearStops

pytest.importorskip("pinocchio")
pytest.importorskip("mujoco")


def panda_with(soft_limits):
    """For joint 1, whose stops are at 2.8973."""
    text = urdf_path("panda").read_text()
    changed = text.replace('soft_lower_limit="-2.8973" soft_upper_limit="2.8973"', soft_limits, 1)
    assert changed != text
    return arm_from_urdf(changed, "panda_hand_tcp")


def swivel(arm, first, last, duration=3.0, **options):
    start, end = (np.append(angle, PANDA_READY[1:]) for angle in (first, last))
    return merge([joint_move(arm, start, end, duration)], arm=arm, start_joints=start, **options)


@pytest.fixture(scope="module")
def fr3_stops(pytestconfig):
    profile = yaml.safe_load((pytestconfig.rootpath / "config/arms/fr3.yaml").read_text())
    return NearStops(**profile["/**"]["ros__parameters"]["arm"]["near_stops"])


def test_a_motion_keeps_to_the_soft_limits_and_may_come_back_from_beyond_them():
    arm = panda_with('soft_lower_limit="-0.3" soft_upper_limit="0.2"')
    with pytest.raises(PoseDmpError, match="panda_joint1 meets its limit of 0.200"):
        swivel(arm, 0.0, 0.9)
    limit = program_of(swivel(arm, 0.4, 0.0).plan).joint_limits[0]
    assert (limit.name, limit.lower, limit.upper) == ("panda_joint1", -0.3, 0.2)


@pytest.mark.parametrize(
    ("written", "ends"),
    [
        ('soft_lower_limit="0" soft_upper_limit="0"', (-2.8973, 2.8973)),
        ('soft_upper_limit="1"', (-2.8973, 1)),
        ('soft_lower_limit="-9" soft_upper_limit="9"', (-2.8973, 2.8973)),
    ],
)
def test_soft_limits_only_ever_narrow_the_range(written, ends):
    arm = panda_with(written)
    assert (arm.lowest[0], arm.highest[0]) == ends and arm.upper[0] == 2.8973


def test_the_fr3s_second_joint_allows_1_rad_per_s_at_03_rad_from_its_stop(fr3_stops):
    second = example_arm("panda").slowing(fr3_stops).limits[1]
    assert second.speed_limit(1.7918 - 0.3, True) == pytest.approx(1.045, abs=0.001)
    assert second.speed_limit(0.3 - 1.7918, False) == pytest.approx(1.045, abs=0.001)
    assert second.speed_limit(1.7918 - 0.3, False) == second.max_speed


def test_a_plan_is_too_fast_towards_a_stop_but_not_away_from_it():
    far = [9.0] * 7
    stops = NearStops(tuple(-x for x in far), (0.9, *far[1:]), (0.3, *far[1:]), (0.1,) * 7)
    arm = example_arm("panda").slowing(stops)
    swivel(arm, 0.7, 0.0, 1.5)
    with pytest.raises(LimitError, match="panda_joint1 .* this near its stop") as refusal:
        swivel(arm, 0.0, 0.7, 1.5)
    for options in ({"time_scale": refusal.value.time_scale}, {"timing": "fit"}):
        path = swivel(arm, 0.0, 0.7, 1.5, **options).plan.joints
        assert (path.speeds()[:, 0] < np.sqrt(0.6 * (0.9 - path.joints[1:, 0])) - 0.1).all()


def test_values_that_do_not_fit_the_arm_are_refused(fr3_stops):
    with pytest.raises(PoseDmpError, match="for 7 joints, but the arm has 6"):
        example_arm("ur5").slowing(fr3_stops)
    with pytest.raises(PoseDmpError, match="lists of one length"):
        NearStops(lower=(1.0,))
    with pytest.raises(PoseDmpError, match="entry 0"):
        NearStops((1.0,), (0.0,), (1.0,), (0.0,))
