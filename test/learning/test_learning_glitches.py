"""Bad samples. The right answer is always the formula that the samples were made from."""

import numpy as np
import pytest
from damaged import GOALS, cleaned, random_glitch, sampled, task_error
from synthetic import HOME, recording, shifted

from pose_dmp_ros import PoseDmpError, PoseDmpWarning, learn

ORIGIN = np.array([0, 0, 0, 0, 0, 0, 1.0])


def assert_is_the_task(shown):
    assert (task_error(shown) < [1e-3, 0.01]).all()


# The later seeds repeat one bad pose in a pause without noise, where good rows repeat too.
@pytest.mark.parametrize("seed", [*range(16), 516, 10070, 10105, 10715, 10886, 12496])
def test_a_glitch_of_any_place_size_and_length(seed):
    times, poses, run = random_glitch(seed)
    shown, dropped = cleaned(times, poses)
    assert dropped == run
    assert_is_the_task(shown)


@pytest.mark.parametrize("rows", [[0], [215], [360], [100, 103, 106, 109], range(5, 360, 40)])
def test_rows_at_the_origin(rows):
    times, poses = sampled(noise=1e-5)
    poses[rows] = ORIGIN
    shown, dropped = cleaned(times, poses)
    assert dropped == list(rows)
    assert_is_the_task(shown)


@pytest.mark.parametrize("axis", [[1, 0, 0], [-1, 0, 0], [0, 1, 0]])
def test_a_half_turn_leaves_the_signs_after_it_alone(axis):
    times, poses = sampled()
    poses[180] = shifted(poses[180], turn=3.14 * np.array(axis))
    shown, dropped = cleaned(times, poses)
    assert dropped == [180]
    assert_is_the_task(shown)


@pytest.mark.parametrize(("rate", "seconds"), [(40, 0.4), (100, 0.1), (500, 0.3)])
def test_a_logger_that_stalls(rate, seconds):
    times, poses = sampled(rate, 1e-5)
    first, last = round(4.25 * rate), round((4.25 + seconds) * rate)
    poses[first] = poses[last]
    kept = np.r_[: first + 1, last : len(times)]
    shown, dropped = cleaned(times[kept], poses[kept])
    assert dropped[0] == first
    assert_is_the_task(shown)


def test_swapped_rows_are_put_in_order():
    times, poses = sampled()
    order = np.r_[:180, 181, 180, 182:361]
    with pytest.warns(PoseDmpWarning, match=r"1 late row in order of time .*row 182"):
        shown = recording(times[order], poses[order])
    assert np.array_equal(shown.poses, recording(times, poses).poses)


def test_a_clock_that_starts_again_is_refused():
    times, poses = sampled()
    times[200:] -= 2.01
    with pytest.raises(PoseDmpError, match="row 201: time runs backwards"):
        recording(times, poses)


def test_vibration_is_not_amplified():
    times, poses = sampled(80)
    poses[:, :3] += 3e-4 * np.sin(2 * np.pi * 6 * times[:, None] + np.arange(3))
    shown, dropped = cleaned(times, poses)
    assert not dropped
    assert_is_the_task(shown)


@pytest.mark.parametrize("rate", [20, 40, 100, 1000])
@pytest.mark.parametrize("shape", ["bounce", "dip", "landing"])
def test_a_tap_on_a_table_stays(rate, shape):
    for late in np.arange(4) / 4 / rate:
        times, poses = sampled(rate, 2e-5)
        since = np.clip((times - 3 - late) / 0.1, -1, 1)
        poses[:, 2] -= {
            "bounce": 0.04 * (1 - np.abs(since)),
            "dip": 0.02 * np.cos(np.pi * since / 2) ** 2,
            "landing": 0.03 * np.minimum(since + 1, 1) ** 2,
        }[shape]
        shown, dropped = cleaned(times, poses)
        assert not dropped
    tapped = learn(shown).path().poses(np.linspace(2.8, 3.2, 100))
    assert tapped[:, 2].min() < GOALS[0, 2] - 0.008


def test_every_row_can_be_kept():
    times, poses = sampled(noise=1e-5)
    poses[180, 0] += 0.05
    shown, dropped = cleaned(times, poses, keep_all_rows=True)
    assert not dropped and np.array_equal(shown.positions, poses[:, :3])


def test_a_glitch_is_not_motion():
    times, poses = np.arange(100) / 50, np.tile(HOME, (100, 1))
    poses[50, 0] += 0.05
    with pytest.raises(PoseDmpError, match="no motion"):
        cleaned(times, poses)


@pytest.mark.parametrize("noise", [0, 2e-6, 1e-4])
@pytest.mark.parametrize("lag", [0.001, 0.027, 0.06])
@pytest.mark.parametrize("rate", [20, 30, 100])
def test_the_rows_around_a_keyboard_jog_stay(rate, lag, noise):
    """Each key sends the arm a step further, which it follows with a lag."""
    times, poses = sampled(rate, noise)
    for pressed, axis, step in ((3.3, 0, -0.025), (3.7, 0, -0.025), (5, 1, 0.01), (6.5, 2, 0.02)):
        poses[:, axis] += step * -np.expm1(-np.maximum(times - pressed, 0) / lag)
    assert not cleaned(times, poses)[1]


def test_equal_rows_before_a_jog_are_no_stall():
    times, poses = sampled(20, 2e-6)
    poses[66:70] = poses[66]
    poses[71:, 0] -= 0.025 * -np.expm1(-(times[71:] - times[70]) / 0.027)
    assert not cleaned(times, poses)[1]
