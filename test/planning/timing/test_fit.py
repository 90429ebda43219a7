"""`fit` slows down where it must, and nowhere else."""

import numpy as np
import pytest
from synthetic import (
    HOME,
    assert_within_limits,
    chain,
    corner_path,
    distance_from_line,
    gap,
    move_poses,
    poses_of,
    profile,
    recording,
)

from pose_dmp_ros import LimitError, Limits, learn, merge, read_recording
from pose_dmp_ros.planning.motion import Motion
from pose_dmp_ros.planning.timing import retime
from pose_dmp_ros.tasks.task import STRATEGIES


@pytest.fixture(scope="module")
def dip():
    """A gentle reach of 6 s, with a dip of 8 cm from 2.8 to 3.2 s."""
    times = np.linspace(0, 6, 601)
    poses = move_poses(HOME, np.array([0.3, 0, 0]), np.array([0, 0, 0.5]), times / 6)
    poses[:, 2] -= 0.08 * profile((times - 2.8) / 0.4)
    return [learn(recording(times, poses))]


def assert_same_path(a, b):
    """Within 0.2 mm and 1 mrad, which is half that between quaternions."""
    for part, most in ((slice(0, 3), 2e-4), (slice(3, 7), 5e-4)):
        assert distance_from_line(a[:, part], b[:, part]) < most
        assert distance_from_line(b[:, part], a[:, part]) < most


def test_a_motion_within_the_limits_is_left_alone():
    plan = merge(corner_path(), "moving_target").plan
    assert retime(plan, "fit", Limits(), tolerance=0.006) is plan


def test_only_the_brisk_moment_is_slowed(dip):
    with pytest.raises(LimitError):
        merge(dip, limits=Limits())
    shown = poses_of(merge(dip).rollout())
    motion = merge(dip, timing="fit", limits=Limits())
    poses = poses_of(motion.rollout())
    assert_within_limits(poses)
    assert 6 < motion.plan.path.duration < 6.1
    assert (gap(poses[:2500], shown[:2500]) < 1e-4).all()
    late = motion.plan.path.poses(motion.plan.path.duration - 6 + np.arange(3500, 6000) / 1000)
    assert (gap(late, shown[3500:6000]) < 1e-4).all()
    assert_same_path(poses, shown)


def test_a_time_scale_of_two_takes_twice_as_long(dip):
    once, twice = (merge(dip, timing="fit", time_scale=scale).plan for scale in (1, 2))
    assert twice.path.duration == pytest.approx(2 * once.path.duration)


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_it_keeps_the_path_that_the_spring_takes_through_a_hand_over(strategy):
    x, y = 0.1 * np.eye(3)[:2]
    primitives = chain([(x, 3 * y), (y, 3 * x)], duration=0.4)
    keywords = {"crossing_speed": (0.05, 0.1)}
    motion = merge(primitives, strategy, timing="fit", **keywords)
    shown = merge(primitives, strategy, **keywords)
    assert motion.plan.path.duration > shown.plan.path.duration
    assert np.isin(motion.plan.via_times, motion.plan.path.breaks).all()
    poses = poses_of(motion.rollout())
    assert_within_limits(poses)
    assert_same_path(poses, poses_of(shown.rollout()))


def test_a_speed_cap_slows_a_motion_that_keeps_the_limits():
    plan = merge(corner_path()).plan

    def cap(times, _):
        return np.where(np.abs(times - 4.5) < 0.5, 0.5, np.inf)

    slowed = retime(plan, "fit", Limits(), tolerance=0.006, speed_cap=cap)
    assert np.diff(slowed.via_times, prepend=0) == pytest.approx([3, 4.1, 3], abs=0.1)
    peak = np.abs(Motion(slowed).rollout().linear[4400:5600, 1]).max()
    assert peak == pytest.approx(0.5 * 1.875 * 0.3 / 3, rel=0.01)


def test_a_real_take_that_is_refused_fits(recordings):
    take = [learn(read_recording(recordings / "tud_simple/pickplace_1.csv"))]
    limits = Limits(linear_speed=0.25)
    with pytest.raises(LimitError):
        merge(take, limits=limits)
    trajectory = merge(take, timing="fit", limits=limits).rollout()
    assert_within_limits(poses_of(trajectory), limits=limits)
    assert trajectory.duration < 1.1 * take[0].duration
