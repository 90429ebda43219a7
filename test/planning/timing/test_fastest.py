"""`fastest`, against durations that are known in closed form."""

import numpy as np
import pytest
from random_paths import dense_poses, follows
from synthetic import (
    HOME,
    assert_within_limits,
    chain,
    corner_path,
    gap,
    move_poses,
    poses_of,
    profile,
    recording,
)

from pose_dmp_ros import Limits, PoseDmpError, PoseDmpWarning, learn, merge
from pose_dmp_ros.planning.motion import Motion
from pose_dmp_ros.planning.rollout.measuring import measure
from pose_dmp_ros.planning.timing import binding_limits, retime
from pose_dmp_ros.tasks.task import STRATEGIES

X, STILL = np.array([1.0, 0, 0]), np.zeros(3)


@pytest.fixture(scope="module")
def corner():
    return corner_path()


@pytest.fixture(scope="module")
def flowing():
    """One arc of 4 s, cut twice in mid-motion."""
    times = np.linspace(0, 4, 401)
    poses = move_poses(HOME, 0.4 * X, np.array([0, 0, 0.5]), times / 4)
    poses[:, 1] += 0.1 * np.sin(np.pi * profile(times / 4))
    whole = recording(times, poses)
    return [learn(whole.part(*ends)) for ends in ((0, 150), (150, 250), (250, 400))]


def fastest(primitives, strategy="overlap", limits=None, **keywords):
    return merge(primitives, strategy, timing="fastest", limits=limits or Limits(), **keywords)


def at_via(motion, step):
    return Motion(motion.plan).step(motion.plan.via_times[step])


@pytest.mark.parametrize(
    ("offset", "turn", "limits", "least"),
    [
        (0.4 * X, STILL, Limits(), 0.4 / 0.5 + 0.5 / 2.5 + 2.5 / 100),
        (STILL, 2 * X, Limits(), 2 / 1.5 + 1.5 / 8 + 8 / 300),
        (0.4 * X, 2 * X, Limits(), 2 / 1.5 + 1.5 / 8 + 8 / 300),
        (0.4 * X, STILL, Limits(linear_speed=0.05), 0.4 / 0.05 + 0.05 / 2.5 + 2.5 / 100),
        (0.1 * X, STILL, Limits(linear_jerk=2.0), (32 * 0.1 / 2) ** (1 / 3)),
    ],
)
def test_a_straight_move_takes_about_the_time_of_the_ideal_profile(offset, turn, limits, least):
    motion = fastest(chain([(offset, turn)], duration=5.0), limits=limits)
    assert least < motion.plan.path.duration < 1.07 * least
    trajectory = motion.rollout()
    assert trajectory.duration < motion.plan.path.duration + 0.15
    assert_within_limits(poses_of(trajectory), limits=limits)


def test_neither_pauses_nor_tremor_cost_time():
    def duration(pause, tremor):
        times = np.arange(0, 6 + pause, 0.01)
        poses = move_poses(HOME, 0.3 * X, STILL, times / 3)
        poses[:, 1] += 0.2 * profile((times - 3 - pause) / 3)
        poses[:, :3] += tremor * np.sin(np.outer(times, [25, 21, 28]))
        return fastest([learn(recording(times, poses))]).plan.path.duration

    assert duration(4.0, 0.001) == pytest.approx(duration(0.0, 0.0), rel=0.04)


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_every_strategy_keeps_the_limits_the_path_and_its_own_promise(corner, strategy):
    motion = fastest(corner, strategy)
    poses = poses_of(motion.rollout())
    assert_within_limits(poses)
    assert follows(poses, dense_poses([primitive.path() for primitive in corner]), 0.006)
    assert (gap(poses[-1], corner[-1].goal) < 1e-6).all()
    assert motion.plan.path.duration < 3 * 0.86  # three moves from rest to rest
    assert motion.plan.longest_step >= 0.001
    via = at_via(motion, 0)
    assert (gap(via.pose, corner[0].goal) < 1e-5).all() == (strategy != "switch")
    assert (np.linalg.norm(via.twist) < 1e-3) == (strategy == "stop")


@pytest.mark.parametrize("strategy", ["overlap", "switch", "bridge"])
def test_stop_after_rests_exactly_on_that_goal_only(corner, strategy):
    motion = fastest(corner, strategy, stop_after=[1])
    assert np.linalg.norm(at_via(motion, 0).twist) > 0.05
    assert np.linalg.norm(at_via(motion, 1).twist) < 1e-4
    assert (gap(at_via(motion, 1).pose, corner[1].goal) < 2e-6).all()


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_a_kept_step_takes_its_time(corner, strategy):
    plan = fastest(corner, strategy, keep_timing=[1]).plan
    assert np.diff(plan.via_times, prepend=0) == pytest.approx([0.85, 3.0, 0.85], abs=0.03)
    times = np.linspace(1, 3, 50)  # `moving_target` bends the ends
    shown = corner[1].path().poses(times)
    assert (gap(plan.path.poses(plan.via_times[0] + times), shown) < [3e-3, 5e-3]).all()


def test_a_hurried_end_settles_quickly_after_long_kept_steps(corner):
    motion = fastest(corner, keep_timing=[0, 1])
    assert motion.rollout().duration < motion.plan.path.duration + 0.15


def test_a_kept_step_is_entered_and_left_in_motion(flowing):
    motion = fastest(flowing, keep_timing=[1])
    assert np.diff(motion.plan.via_times)[0] == pytest.approx(1.0, abs=0.01)
    shown = Motion(merge(flowing).plan).step(1.5)
    assert at_via(motion, 0).twist == pytest.approx(shown.twist, abs=0.005)
    assert motion.plan.path.duration < 2.0
    assert_within_limits(poses_of(motion.rollout()))


def test_a_kept_step_that_is_too_fast_does_not_hold_up_its_neighbours(flowing):
    kept = fastest(flowing, keep_timing=[1], time_scale=0.1).plan.path.duration
    assert kept == pytest.approx(fastest(flowing).plan.path.duration, rel=0.03)


def test_a_time_scale_slows_it_but_cannot_hurry_it(corner):
    durations = [fastest(corner, time_scale=scale).plan.path.duration for scale in (0.5, 1, 2)]
    assert durations == pytest.approx(np.array([1, 1, 2]) * durations[1], rel=0.002)


@pytest.mark.parametrize("strategy", ["moving_target", "bridge"])
def test_a_chosen_crossing_velocity_is_kept(corner, strategy):
    twist = [0.06, 0.06, 0, 0.2, 0, 0.2]
    motion = fastest(corner, strategy, crossing_twists={0: twist})
    assert at_via(motion, 0).twist == pytest.approx(twist, abs=1e-3)


def test_a_crossing_too_fast_for_its_corner_is_slowed_with_a_warning(corner):
    with pytest.warns(PoseDmpWarning, match=r"step 0 \('a'\) ends at \d\d% of the chosen"):
        motion = fastest(corner, "moving_target", crossing_twists={0: [0.3, 0.3, 0, 0, 0, 0]})
    assert motion.plan.path.duration < 3 * 0.86
    assert_within_limits(poses_of(motion.rollout()))


def test_smoothing_stays_inside_the_workspace(corner):
    tight = Limits(workspace_min=(0.3, -0.0005, 0.3995), workspace_max=(0.7005, 0.3005, 1.0))
    assert_within_limits(poses_of(fastest(corner, limits=tight).rollout()), limits=tight)


def test_without_limits_it_runs_as_fast_outside_the_default_workspace(corner):
    far = {i: step.goal + np.pad(5 * X, (0, 4)) for i, step in enumerate(corner)}
    motion = merge(corner, timing="fastest", start=HOME + np.pad(5 * X, (0, 4)), goals=far)
    assert motion.plan.path.duration == pytest.approx(fastest(corner).plan.path.duration, rel=0.001)


def test_a_speed_cap_slows_it_only_where_it_applies():
    def cap(times, poses):
        speeds = np.abs(np.gradient(poses[:, 0], times)) + 1e-9
        return np.where(np.abs(poses[:, 0] - 0.65) < 0.05, 0.1 / speeds, np.inf)

    plan = merge(chain([(0.5 * X, STILL)], duration=5.0)).plan
    path = Motion(retime(plan, "fastest", Limits(), tolerance=0.006, speed_cap=cap)).rollout()
    capped = np.abs(path.positions[:, 0] - 0.65) < 0.049
    assert path.linear[capped, 0].max() < 0.101
    assert np.median(path.linear[capped, 0]) > 0.099
    assert path.linear[:, 0].max() > 0.48


def test_the_binding_limits_of_a_long_straight_move():
    figures = measure(fastest(chain([(0.5 * X, STILL)], duration=5.0)).plan)
    spans = [span for span in binding_limits(figures, Limits()) if span.end - span.start > 0.1]
    up, cruise, down = spans
    assert (up.limit, cruise.limit, down.limit) == (
        "linear_acceleration",
        "linear_speed",
        "linear_acceleration",
    )
    assert (cruise.start, cruise.end) == pytest.approx((0.22, 1.03), abs=0.06)


def test_no_limit_binds_a_gentle_motion(corner):
    assert binding_limits(measure(merge(corner).plan), Limits()) == []


def test_an_unknown_timing_lists_the_valid_ones(corner):
    with pytest.raises(PoseDmpError, match="demonstrated, fit, fastest"):
        merge(corner, timing="quick")
