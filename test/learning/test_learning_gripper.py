"""The gripper's events. In the synthetic task the arm rests from 2.5 to 3.5 s and 5.5 to 6.5 s."""

import numpy as np
import pytest
from damaged import GOALS, task
from synthetic import HOME, recording

from benchmarks.learning import grasp_errors
from pose_dmp_ros import Library, PoseDmpError, PoseDmpWarning, learn, segment
from pose_dmp_ros.files.teaching import learn_parts
from pose_dmp_ros.learning.gripper import Grip

TIMES = np.arange(361) / 40


def command(*switches):
    return np.searchsorted(switches, TIMES, "right") % 2


def width(held=0.03, close_at=2.4):
    """Open at 80 mm. It moves for 1.2 s, and is read five times a second."""
    read_at = np.floor(TIMES * 5) / 5
    return np.interp(read_at, [close_at, close_at + 1.2, 5.6, 6.8], [0.08, held, held, 0.08])


def shown(gripper, pace=1.0):
    return recording(pace * TIMES, task(TIMES), gripper=gripper, source="take.csv")


def learned(gripper):
    return [learn(part) for part in segment(shown(gripper))]


def goals(primitives):
    return np.array([primitive.goal[:3] for primitive in primitives])


def test_a_command_cuts_the_recording_and_stays_with_the_primitive_that_ends_there():
    primitives = learned(command(3.4, 5.6))
    assert [p.grip for p in primitives] == [Grip(0, 1, True), Grip(1, 0, True), Grip(0, None, True)]
    assert goals(primitives) == pytest.approx(GOALS, abs=1e-4)
    assert primitives[1].duration == pytest.approx(2.2, abs=0.03)


@pytest.mark.parametrize("noise", [0, 3e-4])
@pytest.mark.parametrize("held", [0, 0.03, 0.074])
def test_a_width_that_closes_in_steps_on_an_object_is_one_event(held, noise):
    primitives = learned(width(held) + np.random.default_rng(0).normal(0, noise, len(TIMES)))
    assert [p.gripper for p in primitives] == pytest.approx([held, 0.08, None], abs=3e-4)
    assert [p.grip.start for p in primitives] == pytest.approx([0.08, held, 0.08], abs=3e-4)
    assert not any(p.grip.switch for p in primitives)
    assert goals(primitives) == pytest.approx(GOALS, abs=1e-3)


def test_missing_stale_and_bad_readings_are_no_events():
    values = width()
    values[[0, 60, 61, 180]], values[5::3] = 0, np.nan
    assert [p.gripper for p in learned(values)] == pytest.approx([0.03, 0.08, None])


def test_a_bad_row_takes_its_gripper_value_with_it():
    poses, values = task(TIMES), width()
    poses[-1], values[-1] = [0, 0, 0, 0, 0, 0, 1], 0
    with pytest.warns(PoseDmpWarning, match="dropped row 361"):
        parts = segment(recording(TIMES, poses, gripper=values))
    assert parts[-1].grip == Grip(0.08, None, False)


def test_an_event_in_mid_move_cuts_the_move():
    primitives = learned(command(4.5))
    assert [p.gripper for p in primitives] == [None, 1, None, None]
    assert primitives[1].goal[:3] == pytest.approx(task(np.array([4.5]))[0, :3], abs=1e-6)


def test_an_event_before_the_first_move_gets_a_primitive_that_stands_still():
    first, *others = learned(command(0.3))
    assert first.grip == Grip(0, 1, True) and np.abs(first.weights - HOME).max() < 1e-9
    assert goals(others) == pytest.approx(GOALS, abs=1e-4)


@pytest.mark.parametrize("time", [8.6, 9.0])
def test_an_event_after_the_last_move_ends_the_last_primitive(time):
    primitives = learned(command(time))
    assert [p.gripper for p in primitives] == [None, None, 1]
    assert goals(primitives) == pytest.approx(GOALS, abs=1e-4)


def test_two_events_in_one_pause():
    primitives = learned(command(2.7, 3.3))
    assert [p.gripper for p in primitives] == [1, 0, None, None]
    assert goals(primitives) == pytest.approx(GOALS[[0, 0, 1, 2]], abs=1e-4)


def test_a_part_can_be_segmented_again():
    part = segment(shown(width()))[1]
    assert [each.grip for each in segment(part)] == [Grip(0.03, 0.08, False)]


def test_a_whole_recording_may_end_with_an_event_but_not_hide_one():
    whole = learn(shown(command(8.7)))
    assert (whole.duration, whole.gripper) == (9, 1)
    with pytest.raises(PoseDmpError, match="take.csv: the gripper acts at 3.0 s"):
        learn(shown(command(3)))


def test_several_takes_are_cut_at_their_events_and_averaged(tmp_path):
    takes = [shown(width(0.03)), shown(width(0.034), pace=1.2)]
    primitives, _ = learn_parts(takes, Library(tmp_path), names=["pick", "place", "leave"])
    assert [p.gripper for p in primitives] == pytest.approx([0.032, 0.08, None])
    assert goals(primitives) == pytest.approx(GOALS, abs=1e-3)


@pytest.mark.parametrize(
    ("other", "message"),
    [
        (command(3), "into 3 parts, but take.csv into 2"),
        (1 - command(3, 6), "goes to 1, goes to 0"),
        (width(), "goes to 1, closes"),
        (None, "the gripper acts at 3.0 s"),
    ],
)
def test_takes_whose_grippers_disagree_are_refused(tmp_path, other, message):
    with pytest.raises(PoseDmpError, match=message):
        learn_parts([shown(command(3, 6)), shown(other)], Library(tmp_path))


@pytest.mark.parametrize(
    ("values", "message"),
    [
        (1000 * width(), "from 30 to 80; they must be a width in metres"),
        (2 * command(3) - 1, "from -1 to 1"),
        (np.full(len(TIMES), np.nan), "no value in any row"),
        (np.zeros(5), r"shape \(5,\)"),
    ],
)
def test_other_values_are_refused(values, message):
    with pytest.raises(PoseDmpError, match=message):
        shown(values)


@pytest.mark.parametrize("file", ["grasp_1.csv", "grasp_2.csv"])
def test_a_real_gripper(recordings, file):
    errors = grasp_errors(recordings / "tud_gripper" / file)
    assert errors.shape == (2, 2) and (errors < [0.002, 0.015]).all()
