"""`careful`, against the shown motion close to the work and against `fastest` elsewhere."""

from dataclasses import replace

import numpy as np
import pytest
from object_scenes import STILL, among, at, errand, moved_objects, with_object
from random_paths import dense_poses, follows
from scipy.spatial import cKDTree
from synthetic import (
    HOME,
    assert_within_limits,
    chain,
    gap,
    poses_of,
    profile,
    recording,
    twists_of,
)

from pose_dmp_ros import Limits, PoseDmpWarning, learn, merge
from pose_dmp_ros.learning.gripper import Grip
from pose_dmp_ros.tasks.task import STRATEGIES

ERRAND = errand()
DOWN, UP = ((0, 0, -0.3), STILL), ((0, 0, 0.3), STILL)
BELOW = at(*HOME[:3] - [0, 0, 0.3])


def careful(primitives, strategy="overlap", **options):
    return merge(primitives, strategy, timing="careful", limits=Limits(), **options)


def assert_as_shown(trajectory, poses, speeds):
    """It passes each of the poses, at its speed."""
    assert len(poses) > 20
    nearest = cKDTree(trajectory.positions).query(poses[:, :3])[1]
    assert (gap(poses_of(trajectory)[nearest], poses) < (1e-4, 1e-3)).all()
    shares = np.linalg.norm(trajectory.linear[nearest], axis=1) / speeds
    assert np.median(shares) == pytest.approx(1, abs=0.005) and shares.max() < 1.02
    assert shares.min() > 0.9  # at its edge, where the braking before it ends


def shown_within(primitives, place, low, high):
    shown = merge(primitives, "stop").rollout(0.01)
    metres = np.linalg.norm(shown.positions - place[:3], axis=1)
    close = (low < metres) & (metres < high)
    return poses_of(shown)[close], np.linalg.norm(shown.linear[close], axis=1)


def down_and_up(*waits):
    """In one primitive; it waits above, below, and above again."""
    times = np.arange(0, 6 + sum(waits), 0.01)
    poses = np.tile(HOME, (len(times), 1))
    since = times - waits[0]
    poses[:, 2] += 0.3 * (profile((since - 3 - waits[1]) / 3) - profile(since / 3))
    return recording(times, poses)


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_it_keeps_the_work_at_moved_objects_and_hurries_the_rest(strategy):
    now = moved_objects(ERRAND)
    trajectory = careful(ERRAND, strategy, objects=now).rollout()
    assert_within_limits(poses_of(trajectory))
    assert np.linalg.norm(trajectory.linear, axis=1).max() > 0.48
    assert trajectory.duration < 4 * (0.7 + 0.8)  # each step: 3 cm of work, and its travel
    if strategy != "moving_target":  # which bends the ends of the steps by itself
        for name, shown in ERRAND[0].objects.items():
            poses, speeds = shown_within(ERRAND, shown, 0.025, 0.045)
            assert_as_shown(trajectory, with_object(poses, shown, now[name]), speeds)


def test_a_gripper_event_is_work_without_any_object():
    down, up = chain([DOWN, UP], duration=3.0)
    steps = [replace(down, grip=Grip(0.08, 0.02, False)), up]
    motion = careful(steps)
    trajectory = motion.rollout()
    assert_as_shown(trajectory, *shown_within(steps, BELOW, 0.002, 0.027))
    assert follows(poses_of(trajectory), dense_poses([each.path() for each in steps]), 0.006)
    at_event = motion.step(motion.plan.via_times[0])
    assert (gap(at_event.pose, down.goal) < 2e-6).all() and np.abs(at_event.twist).max() < 1e-4
    assert trajectory.duration < 3.2  # each way, 0.74 s for the last 3 cm and 0.75 s for the rest


def test_a_wait_at_the_work_is_kept_but_not_one_in_free_space_or_at_a_cut():
    def planned(*parts):
        return careful(among([learn(part) for part in parts], jar=BELOW))

    plain = planned(down_and_up(0, 0, 0)).plan.path.duration
    assert planned(down_and_up(2, 0, 2)).plan.path.duration == pytest.approx(plain, abs=0.1)
    waiting = down_and_up(0, 2, 0)
    assert planned(waiting).plan.path.duration == pytest.approx(plain + 2, abs=0.1)
    cut = planned(waiting.part(0, 400), waiting.part(400, 799))
    assert cut.plan.path.duration == pytest.approx(plain, abs=0.15)
    trajectory = cut.rollout()
    there = np.linalg.norm(trajectory.positions - BELOW[:3], axis=1) < 0.001
    assert np.abs(np.diff(twists_of(trajectory)[there], axis=0)).max() / 0.001 < 0.3  # no twitch


def test_the_object_radius_widens_the_work_and_a_time_scale_slows_all_of_it():
    steps = among([learn(down_and_up(0, 0, 0))], jar=BELOW)
    wide = careful(steps, object_radius=0.3)
    assert_as_shown(wide.rollout(), *shown_within(steps, BELOW, 0.002, 0.085))
    slow = careful(steps, object_radius=0.3, time_scale=2).plan.path.duration
    assert slow == pytest.approx(2 * wide.plan.path.duration, rel=0.002)


def test_with_no_work_in_sight_it_is_fastest_and_says_so():
    steps = chain([DOWN, UP])
    with pytest.warns(PoseDmpWarning, match="near no object and has no gripper event"):
        duration = careful(steps).plan.path.duration
    assert duration == merge(steps, timing="fastest", limits=Limits()).plan.path.duration
