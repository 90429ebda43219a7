"""What happens when the arm, or the user, does something during a run."""

import math
import time

import numpy as np
import pytest
from action_msgs.msg import GoalStatus
from rig import Goal, Result, until
from synthetic import HOME, assert_within_limits, distance_from_line, shifted

END_OF_LONG = shifted(HOME, (0, 0.3, 0), (0.3, 0, 0))
LINE_OF_LONG = np.linspace(HOME[:3], END_OF_LONG[:3], 100)


def assert_braked_on_the_path(rig):
    until(lambda: rig.arm.twist_rows and not any(rig.arm.twist_rows[-1][2]))
    time.sleep(0.05)
    assert_within_limits(rig.arm.stream)
    assert distance_from_line(rig.arm.stream[:, :3], LINE_OF_LONG) < 1e-4
    assert rig.arm.travelled() < 0.29


@pytest.mark.parametrize(
    ("change", "code", "words"),
    [
        ({"stamp_offset": -30.0}, Result.NO_POSE, "stale: its stamp is 30 s behind"),
        ({"frame": "world"}, Result.WRONG_FRAME, "'world', but frame_id is 'base_link'"),
    ],
)
def test_nothing_moves_without_a_usable_pose(rig, change, code, words):
    vars(rig.arm).update(change)
    time.sleep(1.0)
    result = rig.run("a")
    assert result.error_code == code and words in result.error_msg
    assert not rig.arm.rows


def test_cancel_brakes_along_the_path_and_then_reports(rig):
    sent = rig.send_and_await_motion(["long"], 0.08)
    sent.handle.cancel_goal_async()
    result = sent.result()
    assert (sent.status, result.error_code) == (GoalStatus.STATUS_CANCELED, Result.CANCELED)
    assert_braked_on_the_path(rig)
    assert len(rig.arm.rows) == round(1000 * result.duration)


def test_of_a_burst_of_goals_the_last_one_wins(rig):
    burst = [rig.send([id], start_mode=Goal.START_ADAPT) for id in ("long", "b", "long", "a")]
    codes = [sent.result().error_code for sent in burst]
    assert codes == [Result.PREEMPTED] * 3 + [Result.SUCCESS]
    time.sleep(0.05)
    assert_within_limits(rig.arm.stream)


def test_an_arm_that_is_pushed_away_aborts_at_once(rig):
    sent = rig.send_and_await_motion(["long"], 0.05)
    rig.arm.held = True
    time.sleep(0.01)
    rig.arm.pose = shifted(np.array(rig.arm.pose), (0, 0, 0.07))
    assert sent.result().error_code == Result.TRACKING_ERROR
    assert_braked_on_the_path(rig)


def test_speed_scale_slows_pauses_and_resumes_on_the_same_path(rig):
    sent = rig.send_and_await_motion(["long"], 0.03)
    for speed in (0.5, 0.0):
        rig.set_speed(speed)
        until(lambda speed=speed: sent.feedback[-1].speed_scale == speed)
    paused = rig.arm.travelled()
    for bad in (math.nan, -1.0, math.inf):
        rig.set_speed(bad)
    time.sleep(0.3)
    assert rig.arm.travelled() == pytest.approx(paused, abs=1e-4)
    assert "speed_scale is nan" in rig.log("merger")
    rig.set_speed(1.0)
    assert sent.result().error_code == Result.SUCCESS
    time.sleep(0.05)
    assert_within_limits(rig.arm.stream)
    assert distance_from_line(rig.arm.stream[:, :3], LINE_OF_LONG) < 1e-4


def test_a_merger_that_thaws_after_the_result_moves_nothing(rig):
    sent = rig.send_and_await_motion(["long"], 0.08)
    with rig.frozen("merger"):
        assert sent.result().error_code == Result.NODE_LOST
        last = rig.arm.stream[-1]
    time.sleep(1.0)
    assert math.dist(rig.arm.stream[-1, :3], last[:3]) <= 0.001
    assert not any(rig.arm.twist_rows[-1][2])
    assert rig.run("a", start_mode=Goal.START_ADAPT).error_code == Result.SUCCESS


def test_a_short_pause_of_the_heartbeat_brakes_and_resumes(rig):
    sent = rig.send_and_await_motion(["long"], 0.05)
    with rig.frozen("sequencer"):
        time.sleep(0.7)
    result = sent.result()
    assert (result.error_code, result.error_msg) == (Result.SUCCESS, "") and result.duration > 3.15
    until(lambda: len(rig.arm.rows) == round(1000 * result.duration))
    assert_within_limits(rig.arm.stream)
