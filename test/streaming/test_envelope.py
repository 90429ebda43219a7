"""The merger holds its own limits and box, whatever a program says of itself."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from false_programs import false_run, harmless_looking, snug_run
from formula_arm import Drive
from synthetic import HOME, chain, corner_path, poses_of

from pose_dmp_ros import Limits, merge
from pose_dmp_ros.faults import Code, Fault
from pose_dmp_ros.planning.motion import Motion
from pose_dmp_ros.planning.program import program_of
from pose_dmp_ros.streaming.settings import SOFT_ARM, RunSettings

pytestmark = pytest.mark.filterwarnings("ignore::pose_dmp_ros.PoseDmpWarning")


def streamed(offset, turn=(0, 0, 0), duration=1.5, settings=None):
    drive = Drive(settings=settings)
    drive.start(harmless_looking(merge(chain([(offset, turn)], duration=duration)).plan))
    drive.go().assert_within_limits()
    return drive


def test_a_plan_that_leaves_the_box_is_braked_at_its_wall():
    settings = RunSettings(limits=Limits(workspace_max=(HOME[0] + 0.15, 1, 1)))
    drive = streamed((0.3, 0.1, 0), settings=settings)
    assert drive.code == "LIMIT_EXCEEDED" and "leave the workspace" in str(drive.run.fault)
    assert max(pose[0] for pose in drive.setpoints) > HOME[0] + 0.149


@pytest.mark.parametrize(
    ("offset", "turn", "duration", "limit"),
    [
        ((0.4, 0, 0), (0, 0, 0), 1.2, "linear_speed"),  # 0.625 m/s
        ((0, 0, 0), (0, 0, 1.2), 1.2, "angular_speed"),  # 1.875 rad/s
        ((0.1, 0, 0), (0, 0, 0), 0.45, "linear_acceleration"),  # 2.85 m/s^2
        ((0.1, 0, 0), (0, 0, 0), 0.2, "linear_jerk"),  # and six times the acceleration
    ],
)
def test_a_plan_that_is_too_brisk_is_braked_within_the_limits(offset, turn, duration, limit):
    drive = streamed(offset, turn, duration)
    assert drive.code == "LIMIT_EXCEEDED" and f"limits.{limit}" in str(drive.run.fault)


@pytest.mark.parametrize("settings", [RunSettings(), SOFT_ARM])
def test_a_plan_that_starts_outside_the_box_is_refused(reach, settings):
    drive = Drive(settings=replace(settings, limits=Limits(workspace_min=(HOME[0] + 0.1, -1, 0))))
    with pytest.raises(Fault, match="starts outside") as refusal:
        drive.start(program_of(merge(reach).plan))
    assert refusal.value.code == Code.LIMIT_EXCEEDED


def test_random_false_programs_break_no_limit():
    causes = Counter()
    for seed in range(2000, 2040):
        drive = false_run(seed)
        drive.assert_within_limits()
        causes[drive.code, "workspace" in str(drive.run.fault)] += 1
    assert causes["LIMIT_EXCEEDED", True] > 5 and causes["LIMIT_EXCEEDED", False] > 5


def test_random_good_plans_pass_a_millimetre_from_all_six_walls():
    assert {snug_run(seed, 0.001).code for seed in range(2000, 2015)} == {"SUCCESS", "CANCELED"}


def test_a_plan_at_the_limits_that_grazes_a_wall_is_streamed_untouched():
    plan = merge(corner_path(), limits=Limits(), timing="fastest").plan
    floor = float(plan.rollout.poses[:, 2].min()) - 1e-4
    drive = Drive(settings=RunSettings(limits=Limits(workspace_min=(-1, -1, floor))))
    drive.start(plan)
    assert drive.go().code == "SUCCESS"
    planned = poses_of(Motion(plan).rollout())
    assert np.array_equal(drive.setpoints[: len(planned)], planned)
