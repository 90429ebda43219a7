"""Input that trips up DMP libraries. Each right value comes from the formula behind the input."""

import numpy as np
import pytest
from synthetic import (
    HOME,
    gap,
    largest,
    move,
    move_poses,
    poses_of,
    profile,
    recording,
    shifted,
    stream_peaks,
    twists_of,
)

from pose_dmp_ros import PoseDmpError, PoseDmpWarning, learn, merge

DT = 0.002
OFFSET, TURN = np.array([0.3, 0.1, -0.1]), np.array([0.2, 0.0, 0.8])
TIMES = np.linspace(0, 2, 201)


def true_poses(times):
    return move_poses(HOME, OFFSET, TURN, times / 2)


def run(demonstration, kernels=None, **settings):
    return merge([learn(demonstration, kernels=kernels)], **settings).rollout(DT)


def assert_is_the_move(trajectory, error=2e-4, ripple=0.01):
    assert (gap(poses_of(trajectory), true_poses(trajectory.times)) < error).all()
    phase = np.clip(trajectory.times / 2, 0, 1)
    twists = np.outer(15 * phase**2 * (1 - phase) ** 2, [*OFFSET, *TURN])
    assert (largest(twists_of(trajectory) - twists) < ripple * largest(twists)).all()


@pytest.mark.parametrize("degrees", [181, 270, -270, 360, 720])
def test_a_long_turn_keeps_its_direction(degrees):
    turn = np.array([0, 0, np.radians(degrees)])
    trajectory = run(move(turn=turn, duration=4))
    assert trajectory.angular.sum(axis=0) * DT == pytest.approx(turn, abs=1e-3)
    assert gap(poses_of(trajectory), move_poses(HOME, 0, turn, trajectory.times / 4))[1] < 1e-3


def test_sign_flips_change_nothing():
    poses = true_poses(TIMES)
    poses[:, 3:] *= np.random.default_rng(0).choice([-1, 1], (len(poses), 1))
    assert_is_the_move(run(recording(TIMES, poses)))


def test_a_goal_or_start_given_as_minus_q_changes_nothing():
    start, goal = true_poses(TIMES)[[0, -1]] * [1, 1, 1, -1, -1, -1, -1]
    demonstration = recording(TIMES, true_poses(TIMES))
    assert_is_the_move(run(demonstration, goals={0: goal}))
    assert_is_the_move(run(demonstration, start=start))


@pytest.mark.parametrize("first", [1.0, -5.0, 1.7e9])
def test_times_may_start_anywhere(first):
    assert_is_the_move(run(recording(TIMES + first, true_poses(TIMES))))


def test_uneven_steps():
    times = np.sort([0, 2, *np.random.default_rng(1).uniform(0, 2, 150)])
    assert_is_the_move(run(recording(times, true_poses(times))))


def test_equal_stamps_from_a_coarse_clock():
    stamps = TIMES[np.arange(len(TIMES)) // 4 * 4]
    assert_is_the_move(run(recording(stamps, true_poses(TIMES))))


def test_doubled_rows():
    times = np.repeat(TIMES, np.random.default_rng(2).integers(1, 4, len(TIMES)))
    assert_is_the_move(run(recording(times, true_poses(times))))


def test_a_logger_faster_than_the_tracker():
    updates = TIMES[np.arange(len(TIMES)) // 5 * 5]
    assert_is_the_move(run(recording(TIMES, true_poses(updates))))


def test_bad_rows_are_dropped_and_counted():
    times, poses = TIMES.copy(), true_poses(TIMES)
    poses[20, 1], poses[50, 3:], poses[90, 6], times[120] = np.nan, 0, np.inf, np.nan
    with pytest.warns(PoseDmpWarning, match=r"dropped 4 of 201 rows.*first is row 21"):
        demonstration = recording(times, poses)
    assert_is_the_move(run(demonstration))


def test_mostly_bad_rows_are_refused():
    poses = true_poses(TIMES)
    poses[50:, 0] = np.nan
    with pytest.raises(PoseDmpError, match="151 of 201 rows"):
        recording(TIMES, poses)


def test_a_resting_trackers_jitter_is_no_motion_but_a_small_move_is():
    poses = HOME + np.random.default_rng(4).normal(0, 2e-4, (len(TIMES), 7))
    with pytest.raises(PoseDmpError, match="no motion from row 1 to row 201"):
        recording(TIMES, poses)
    poses[:, 0] += 0.002 * profile(TIMES / 2)
    assert recording(TIMES, poses).duration == 2


def test_an_absurd_position_is_refused():
    poses = true_poses(TIMES)
    poses[9, 0] = 1e300
    with pytest.raises(PoseDmpError, match="row 10: the position is beyond"):
        recording(TIMES, poses)


def test_sparse_uneven_samples_that_start_in_motion_do_not_swing():
    times = np.array([0, 0.7, 9, 17, 24, 30])
    poses = np.array([shifted(HOME, (0.01 * time, 0, 0)) for time in times])
    travelled = learn(recording(times, poses)).path().poses(np.linspace(0, 30, 300))[:, 0] - HOME[0]
    assert travelled == pytest.approx(np.linspace(0, 0.3, 300), abs=0.02)


def test_the_path_stays_put_in_a_gap():
    """A source that publishes only on change is silent during a pause."""
    there = move_poses(HOME, OFFSET, TURN, TIMES[:-10] / 2)
    poses = np.vstack([there, there[::-1]])
    poses[:, :3] += np.random.default_rng(3).normal(0, 1e-4, (len(poses), 3))
    with pytest.warns(PoseDmpWarning, match=r"filled 1 gap .*lasts 10.1 s, from 1.9 s on"):
        demonstration = recording(np.concatenate([TIMES[:-10], 12 + TIMES[:-10]]), poses)
    paused = learn(demonstration).path().poses(np.linspace(2, 12, 200))
    assert (gap(paused, there[-1]) < 1e-3).all()


@pytest.mark.parametrize("travel", [(0, 0, 0), (0.3, 0, 0)], ids=["all axes", "one axis"])
def test_start_equal_to_goal(travel):
    def loop(times):
        angle = 2 * np.pi * profile(times / 2)
        offsets = np.outer(profile(times / 2), travel)
        offsets[:, 1:] = 0.1 * np.column_stack([np.sin(angle), 1 - np.cos(angle)])
        turns = np.outer(np.sin(angle / 2), [0.5, 0, 0])
        return np.array([shifted(HOME, *change) for change in zip(offsets, turns, strict=True)])

    trajectory = run(recording(TIMES, loop(TIMES)))
    assert (gap(poses_of(trajectory), loop(trajectory.times)) < 2e-4).all()


def test_a_shortened_straight_move_neither_backs_up_nor_overshoots():
    goal = shifted(HOME, (0.3, 0, 0))
    trajectory = run(move(offset=(1, 0, 0), duration=5), goals={0: goal})
    travelled = trajectory.positions[:, 0] - HOME[0]
    assert travelled == pytest.approx(0.3 * profile(trajectory.times / 5), abs=1e-4)
    assert travelled.min() > -1e-6
    assert travelled.max() < 0.3 + 1e-6


def test_an_arc_is_not_mirrored_when_its_end_offset_changes_sign():
    poses, share = np.tile(HOME, (len(TIMES), 1)), profile(TIMES / 2)
    poses[:, 0] += 0.3 * share
    poses[:, 2] += 0.1 * np.sin(np.pi * share) + 0.001 * share
    trajectory = run(recording(TIMES, poses), goals={0: shifted(HOME, (0.3, 0, -0.001))})
    height = trajectory.positions[:, 2] - HOME[2]
    assert height == pytest.approx(0.1 * np.sin(np.pi * profile(trajectory.times / 2)), abs=1.1e-3)
    assert height[-1] == pytest.approx(-0.001, abs=1e-6)


@pytest.mark.parametrize("duration", [0.5, 3.0, 30.0])
@pytest.mark.parametrize("end", ["start", "goal"])
def test_a_moved_end_gives_the_same_smooth_move_between_the_new_ends(end, duration):
    start, goal = HOME, shifted(HOME, OFFSET, TURN)
    change = (0, 0.1, 0), (0, 0.3, 0)
    start, goal = (
        (shifted(start, *change), goal) if end == "start" else (start, shifted(goal, *change))
    )
    trajectory = run(move(HOME, OFFSET, TURN, duration), start=start, goals={0: goal})
    poses = poses_of(trajectory)
    assert (gap(poses[0], start) < 1e-9).all()
    assert (gap(poses[min(round(duration / DT), len(poses) - 1) :], goal) < [1e-3, 5e-3]).all()
    # A minimum-jerk move peaks at 60 d / T^3; a jolt would be far above that.
    assert (stream_peaks(poses, DT)[2] < 1.3 * 60 * gap(start, goal) / duration**3 + 1e-3).all()


@pytest.mark.parametrize("phases", [(0.5, 1.0), (0.0, 0.5), (0.3, 0.7)])
def test_a_demonstration_cut_in_motion_runs_gently_from_rest_to_rest(phases):
    times = np.linspace(0, 3, 301)
    poses = move_poses(HOME, 2 * OFFSET, TURN, np.linspace(*phases, len(times)))
    trajectory = run(recording(times, poses))
    assert (gap(poses_of(trajectory)[[0, -1]], poses[[0, -1]]) < 1e-6).all()
    assert np.abs(twists_of(trajectory)[[0, -1]]).max() < 1e-5
    _, acceleration, jerk = stream_peaks(poses_of(trajectory), DT)
    assert (acceleration < [2, 4]).all()
    assert (jerk < [30, 90]).all()
    assert (gap(poses_of(trajectory)[400:1100:5], poses[80:220]) < 5e-4).all()


def test_five_samples_for_fifty_kernels():
    times = np.linspace(0, 2, 5)
    poses = true_poses(times)
    poses[2, 2] += 0.05
    trajectory = run(recording(times, poses), kernels=50)
    assert (gap(poses_of(trajectory)[:1001:250], poses) < 1e-4).all()
    assert (gap(poses_of(trajectory)[-1], poses[-1]) < 1e-6).all()
    assert np.abs(twists_of(trajectory)[[0, -1]]).max() < 1e-5
    assert (stream_peaks(poses_of(trajectory), DT)[1] < [1.5, 2]).all()
