from itertools import pairwise

import numpy as np
import pytest
from synthetic import HOME, gap, move, move_poses, poses_of, recording

from pose_dmp_ros import Limits, learn, merge, read_recording, segment
from pose_dmp_ros.learning.still import standing_at
from pose_dmp_ros.sim.built_in import SUGAR
from pose_dmp_ros.tasks.task import STRATEGIES, TIMINGS

X, Y, Z = np.eye(3)
STILL = np.zeros(3)


def pause(seconds):
    return STILL, STILL, seconds


def demonstration(*legs, rate=100, noise=0.0):
    """Each leg is an offset, a turn and a duration."""
    poses = [HOME[None]]
    for offset, turn, seconds in legs:
        phase = np.linspace(0, 1, round(seconds * rate) + 1)[1:]
        poses.append(move_poses(poses[-1][-1], offset, turn, phase))
    poses = np.vstack(poses)
    poses[:, :3] += np.random.default_rng(0).normal(0, noise, (len(poses), 3))
    return recording(np.arange(len(poses)) / rate, poses)


@pytest.mark.parametrize(("rate", "noise"), [(30, 1e-4), (100, 0), (100, 2e-4), (1000, 5e-4)])
def test_cuts_fall_in_the_pauses_and_neighbours_share_them(rate, noise):
    legs = (0.3 * X, STILL, 2), pause(1), (0.2 * Y, Z, 2), pause(1), (0.1 * Z, STILL, 2)
    parts = segment(demonstration(*legs, rate=rate, noise=noise))
    assert [part.duration for part in parts] == pytest.approx([2.5, 3, 2.5], abs=0.4)
    goals = HOME[:3] + np.cumsum([0.3 * X, 0.2 * Y, 0.1 * Z], axis=0)
    assert np.array([part.positions[-1] for part in parts]) == pytest.approx(goals, abs=0.002)
    for before, after in pairwise(parts):
        assert np.array_equal(before.poses[-1], after.poses[0])
        assert after.times[0] == 0


def test_a_turn_on_the_spot_is_a_move():
    parts = segment(demonstration((0.3 * X, STILL, 2), pause(1), (STILL, Z, 3), pause(1)))
    assert len(parts) == 2
    assert gap(parts[1].poses[0], parts[1].poses[-1]) == pytest.approx([0, 1], abs=0.01)


def test_idle_time_at_the_ends_is_trimmed():
    (part,) = segment(demonstration(pause(5), (0.3 * X, STILL, 2), pause(5)))
    assert part.duration == pytest.approx(2.3, abs=0.2)
    assert part.positions[[0, -1], 0] == pytest.approx([0.4, 0.7], abs=1e-4)


def test_fidgeting_in_a_pause_is_no_segment():
    nudge = (0.005 * Y, STILL, 0.3)
    legs = (0.3 * X, STILL, 2), pause(1), nudge, pause(1), (0.3 * Z, STILL, 2)
    assert len(segment(demonstration(*legs))) == 2


def test_a_hand_that_hovers_is_at_rest():
    shown = demonstration((0.3 * X, STILL, 2), pause(2), (0.3 * Z, STILL, 2), noise=1e-6)
    angle = 2 * np.pi * shown.times  # 3 mm around, at 19 mm/s
    circle = 0.003 * np.column_stack([np.cos(angle), np.sin(angle), np.zeros((len(angle), 5))])
    first, _ = segment(recording(shown.times, shown.poses + circle))
    assert 2 < first.duration < 4


def test_a_slow_insertion_between_fast_moves_is_a_segment():
    fast = (0.4 * X, STILL, 2)
    parts = segment(demonstration(fast, pause(1), (0.03 * Z, STILL, 4.5), pause(1), fast))
    assert len(parts) == 3
    assert parts[1].positions[-1] - parts[1].positions[0] == pytest.approx(0.03 * Z, abs=0.002)


def test_fine_work_is_cut_too():
    legs = (0.01 * X, STILL, 1), pause(1), (0.01 * Y, STILL, 1)
    assert len(segment(demonstration(*legs))) == 2


@pytest.mark.parametrize("duration", [0.1, 0.5, 60])
def test_a_single_move_stays_whole(duration):
    (part,) = segment(move(offset=0.1 * X, duration=duration))
    assert part.positions[[0, -1], 0] == pytest.approx([0.4, 0.5], abs=0.0011)


def test_the_sugar_demonstration_has_three_segments():
    assert len(segment(read_recording(SUGAR.demonstration))) == 3


@pytest.mark.parametrize("timing", TIMINGS)
@pytest.mark.parametrize("strategy", STRATEGIES)
def test_a_taught_pose_stands_still_and_merges_like_any_primitive(strategy, timing):
    home, reach = standing_at(HOME, "home", "", {"cup": HOME}), learn(move(offset=(0.2, 0, 0)))
    alone = merge([home], strategy, timing=timing, limits=Limits()).rollout(0.01)
    assert (gap(poses_of(alone), HOME) < 1e-9).all()
    both = merge([home, reach], strategy, timing=timing, limits=Limits()).rollout(0.01)
    assert both.positions[-1] == pytest.approx([0.6, 0, 0.4], abs=1e-4)


def careful_move(seed, speed, noise, seconds=40, rate=50):
    """Along x, at a speed that wanders between a third of `speed` and three times it."""
    rng, times = np.random.default_rng(seed), np.arange(seconds * rate) / rate
    waves = np.sin(2 * np.pi * rng.uniform(0.1, 1, 5) * times[:, None] + rng.uniform(0, 7, 5))
    way = np.cumsum(speed * 3 ** np.tanh(waves.sum(axis=1) / 2)) / rate
    poses = HOME + np.outer(way, np.eye(7)[0])
    poses[:, :3] += rng.normal(0, noise, (len(times), 3))
    return poses


@pytest.mark.parametrize("noise", [0, 1e-4])
@pytest.mark.parametrize("speed", [0.003, 0.005, 0.008, 0.013])
def test_a_careful_move_is_cut_only_where_it_halts(speed, noise):
    def cuts(*pieces):
        for before, after in pairwise(pieces):
            after[:, :3] += before[-1, :3] - after[0, :3]
        poses = np.vstack(pieces)
        parts = segment(recording(np.arange(len(poses)) / 50, poses))
        return np.cumsum([part.duration for part in parts])[:-1]

    def halt():
        return careful_move(0, 0, noise, seconds=1)

    for seed in range(3):
        first, second = (careful_move(seed + more, speed, noise) for more in (0, 10))
        quick = demonstration((0.3 * Z, STILL, 2), rate=50).poses
        assert not len(cuts(first))
        assert cuts(first, halt(), second) == pytest.approx([40.5], abs=0.8)
        assert cuts(quick, halt(), first) == pytest.approx([2.5], abs=0.8)
