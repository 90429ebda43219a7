"""What every strategy has to do, and what sets each one apart."""

import warnings

import numpy as np
import pytest
from random_paths import dense_poses, follows
from synthetic import (
    HOME,
    chain,
    changes,
    corner_path,
    distance_from_line,
    gap,
    largest,
    move,
    poses_of,
    shifted,
    stream_peaks,
    twists_of,
)

from pose_dmp_ros import Limits, PoseDmpError, learn, merge, read_recording, segment
from pose_dmp_ros.planning import strategies
from pose_dmp_ros.tasks.task import STRATEGIES

DT = 0.001
X, Y, Z = np.eye(3)
every_strategy = pytest.mark.parametrize("strategy", STRATEGIES)


@pytest.fixture(scope="module")
def corner():
    return corner_path()


def at_via(motion, trajectory, step):
    """Pose and twist at the very time of a via point, which may lie between two samples."""
    rows = np.hstack([poses_of(trajectory), twists_of(trajectory)])
    row = np.array([np.interp(motion.plan.via_times[step], trajectory.times, c) for c in rows.T])
    return row[:7], row[7:]


def test_the_strategies_are_the_documented_five():
    assert (
        list(STRATEGIES)
        == list(strategies.STRATEGIES)
        == ["stop", "switch", "moving_target", "overlap", "bridge"]
    )


@every_strategy
@pytest.mark.parametrize("time_scale", [0.5, 1, 2])
def test_the_twist_is_the_derivative_of_the_pose(corner, strategy, time_scale):
    trajectory = merge(corner, strategy, time_scale=time_scale).rollout(DT)
    poses, twists = poses_of(trajectory), twists_of(trajectory)
    assert (largest(changes(poses[2:], poses[:-2]) / (2 * DT) - twists[1:-1]) < 2e-5).all()
    assert (gap(poses[[0, -1]], [HOME, corner[-1].demonstration.poses[-1]]) < 1e-6).all()
    assert (largest(twists[[0, -1]]) < 2e-6).all()


@every_strategy
@pytest.mark.filterwarnings("ignore:at the chosen crossing velocity")
def test_velocity_and_acceleration_are_continuous(corner, strategy):
    # A step in either would show as jerk that doubles when dt is halved.
    motion = merge(corner, strategy, crossing_speed=(0.05, 0.1))
    coarse, fine = (stream_peaks(poses_of(motion.rollout(dt)), dt) for dt in (DT, DT / 2))
    assert (fine < 1.1 * coarse).all()


@every_strategy
def test_a_time_scale_stretches_the_same_path(corner, strategy):
    if strategy == "bridge":  # it is free to use the time that the limits leave
        corner = corner[:1]
    normal = poses_of(merge(corner, strategy).rollout(DT))
    slow = poses_of(merge(corner, strategy, time_scale=2).rollout(2 * DT))
    count = min(len(normal), len(slow))
    assert (gap(normal[:count], slow[:count]) < 2e-5).all()


@every_strategy
def test_any_order_repeats_and_gaps_pass_every_goal_smoothly(corner, strategy):
    order = [corner[i] for i in (2, 0, 0, 1)]
    start = shifted(order[0].start, (0.05, 0, 0), (0, 0.2, 0))
    motion = merge(order, strategy, start=start, limits=Limits())
    trajectory = motion.rollout(DT)
    assert (gap(poses_of(trajectory)[0], start) < 1e-9).all()
    assert (stream_peaks(poses_of(trajectory), DT) <= Limits().bounds).all()
    for step, primitive in enumerate(order):
        near = 0.0101 if strategy == "switch" and step < 3 else 1e-4
        assert (gap(at_via(motion, trajectory, step)[0], primitive.goal) < near).all()


@every_strategy
def test_stepping_gives_what_a_rollout_gives(corner, strategy):
    motion = merge(corner[:2], strategy)
    expected = poses_of(motion.rollout(0.004))[1:]
    assert np.array_equal([motion.step(0.004).pose for _ in expected], expected)
    assert motion.done


def test_stop_rests_on_each_goal(corner):
    motion = merge(corner, "stop")
    trajectory = motion.rollout(DT)
    assert motion.plan.via_times == pytest.approx([3, 6, 9])
    assert (largest(at_via(motion, trajectory, 0)[1]) < 1e-5).all()


def test_switch_hands_over_at_the_distance_or_at_the_speed():
    line = chain([(0.3 * X, 0 * Z), (0.3 * Y, 0 * Z)])
    motion = merge(line, "switch", switch_distance=0.03)
    assert gap(at_via(motion, motion.rollout(DT), 0)[0], line[0].goal)[0] == pytest.approx(
        0.03, abs=2e-4
    )
    motion = merge(line, "switch", switch_speed=0.05)
    assert motion.plan.via_times[0] > 1.5  # the slow start does not count
    assert largest(at_via(motion, motion.rollout(DT), 0)[1])[0] == pytest.approx(0.05, abs=1e-3)


@pytest.mark.parametrize("time_scale", [0.5, 1, 2])
@pytest.mark.parametrize("strategy", ["moving_target", "bridge"])
@pytest.mark.filterwarnings("ignore:at the chosen crossing velocity")
def test_a_crossing_twist_is_physical_at_any_time_scale(corner, strategy, time_scale):
    twist = [0.04, 0.03, 0, 0.1, 0, 0.1]
    motion = merge(corner, strategy, time_scale=time_scale, crossing_twists={0: twist})
    pose, crossed = at_via(motion, motion.rollout(DT), 0)
    assert crossed == pytest.approx(twist, abs=1e-3)
    assert (gap(pose, corner[0].goal) < 1e-4).all()


def test_overlap_carries_the_demonstrated_velocity_through_a_cut():
    whole = move(HOME, 0.3 * X, 0.6 * Z, duration=2.0)
    halves = [learn(whole.part(0, 100), "first"), learn(whole.part(100, 200), "second")]
    motion = merge(halves, "overlap")
    trajectory = motion.rollout(DT)
    peak = 1.875 / 2.0 * np.array([0.3, 0, 0, 0, 0, 0.6])
    assert at_via(motion, trajectory, 0)[1] == pytest.approx(peak, abs=2e-3)
    assert (gap(poses_of(trajectory)[:2001:10], whole.poses) < 2e-4).all()
    assert (stream_peaks(poses_of(trajectory), DT)[2] < [3, 6]).all()  # demonstrated: 2.25, 4.5


def test_bridge_on_the_corner_path(corner):
    motion = merge(corner, "bridge", crossing_speed=(0.1, 0.3))
    trajectory = motion.rollout(DT)
    bisectors = np.array([[1, 1, 0, 3, 0, 3], [0, 1, 1, 3, 3, 0]]) * 0.1 / np.sqrt(2)
    for step, bisector in enumerate(bisectors):
        pose, twist = at_via(motion, trajectory, step)
        assert (gap(pose, corner[step].demonstration.poses[-1]) < [1e-5, 1e-4]).all()
        assert (largest(twist - bisector) < 1e-3).all()
    shown = np.vstack([primitive.demonstration.positions for primitive in corner])
    assert distance_from_line(trajectory.positions, shown) <= 0.006
    assert trajectory.duration <= 0.8 * merge(corner, "stop").rollout(DT).duration


@pytest.mark.parametrize(
    ("legs", "duration"),
    [
        ([(0.2 * X, 0.3 * Z), (-0.2 * X, -0.3 * Z)], 2.0),  # a reversal
        ([(0 * X, 0.6 * Z), (0 * X, 0.6 * X)], 2.0),  # pure rotations
        ([(0.01 * X, 0 * Z), (0.01 * Y, 0 * Z), (0.01 * Z, 0 * Z)], 0.3),  # shorter than a window
    ],
)
@pytest.mark.parametrize("tolerance", [0.001, 0.006])
def test_bridge_left_alone_saves_time_within_tolerance_and_limits(legs, duration, tolerance):
    primitives = chain(legs, duration=duration)
    motion = merge(primitives, "bridge", path_tolerance=tolerance, limits=Limits())
    trajectory = motion.rollout(DT)
    assert motion.plan.via_times[-1] < 0.97 * duration * len(legs)
    assert (stream_peaks(poses_of(trajectory), DT) <= Limits().bounds).all()
    assert (gap(at_via(motion, trajectory, 0)[0], primitives[0].goal) < [1e-5, 1e-4]).all()
    shown = np.vstack([primitive.demonstration.positions for primitive in primitives])
    assert distance_from_line(trajectory.positions, shown) <= tolerance


@pytest.mark.parametrize("name", ["pickplace_1", "pickplace_2"])
def test_bridge_is_the_fastest_on_real_recordings(recordings, name):
    parts = segment(read_recording(recordings / "tud_simple" / f"{name}.csv"))
    primitives = [learn(part, f"part_{i}") for i, part in enumerate(parts)]
    durations = {
        strategy: merge(primitives, strategy, limits=Limits()).rollout(DT).duration
        for strategy in STRATEGIES
    }
    assert min(durations, key=durations.get) == "bridge"


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"strategy": "blend"}, "'blend'; the valid ones are stop, switch"),
        ({"time_scale": float("nan")}, "time_scale is nan"),
        ({"start": [0] * 7}, "the start has the quaternion"),
        ({"goals": {3: HOME}}, "step 3; the steps are 0 to 2"),
        ({"crossing_twists": {0: [0] * 6}}, "'overlap' cannot follow"),
        ({"strategy": "bridge", "crossing_twists": {2: [0] * 6}}, "the last step is 2"),
        ({"switch_distance": -1}, "switch_distance is -1"),
    ],
)
def test_bad_options_are_refused_by_name(corner, options, words):
    with pytest.raises(PoseDmpError, match=words):
        merge(corner, **options)


@pytest.mark.parametrize(
    ("legs", "speed", "warns"),
    [
        ((X, Y), 0.02, False),
        ((X, Y), 0.13, True),  # it swings out of the corner
        ((X, X), 0.02, False),
        ((X, X), 0.2, True),  # it stays on the line, but backs up for a run-up
    ],
)
def test_moving_target_warns_if_a_chosen_speed_takes_it_off_the_path(legs, speed, warns):
    steps = chain([(0.15 * way, 0 * way) for way in legs], duration=3.0)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        motion = merge(steps, "moving_target", crossing_speed=(speed, 0))
    shown = dense_poses([step.path() for step in steps])
    assert follows(poses_of(motion.rollout(DT)), shown, 0.006) != warns
    assert ["after 'a' does not keep within" in str(w.message) for w in caught] == [True] * warns
