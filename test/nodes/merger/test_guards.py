"""What happens when the arm, or the user, does something during a run."""

import math
import time

import numpy as np
import pytest
from action_msgs.msg import GoalStatus
from rig import Goal, Result, until
from synthetic import HOME, assert_within_limits, distance_from_line, gap, shifted

from pose_dmp_ros.nodes.common.messages.conversions import msg_from_pose
from pose_dmp_ros.srv import MoveGoal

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
        ({"silent": True}, Result.NO_POSE, "stale: nothing new on"),
        ({"stamp_offset": -30.0}, Result.NO_POSE, "stale: its stamp is 30 s behind"),
        ({"frame": "world"}, Result.WRONG_FRAME, "'world', but frame_id is 'base_link'"),
        ({"pose": [math.nan, *HOME[1:]]}, Result.NO_POSE, "NaN"),
        ({"pose": [*HOME[:3], 0, 0, 0, 0]}, Result.NO_POSE, "no unit quaternion"),
    ],
)
def test_nothing_moves_without_a_usable_pose(rig, change, code, words):
    vars(rig.arm).update(change)
    time.sleep(1.0)
    result = rig.run("a")
    assert result.error_code == code and words in result.error_msg
    assert not rig.arm.rows


def test_a_run_starts_from_the_last_setpoint_while_the_arm_is_near_it(rig):
    rig.run("a")
    last = rig.arm.stream[-1]
    rig.place(shifted(last, (0, 0, -0.008)))  # sagging under a load
    assert rig.run("b").error_code == Result.SUCCESS
    assert (gap(rig.arm.stream[0], last) < 1e-7).all()


def test_an_arm_that_was_guided_away_is_not_pulled_back(rig):
    rig.run("a")
    guided = shifted(rig.arm.stream[-1], (0, 0, 0.06))
    rig.place(guided)
    time.sleep(0.3)
    assert not rig.arm.rows
    assert rig.run("b").error_code == Result.SUCCESS
    assert (gap(rig.arm.stream[0], guided) < 1e-7).all()


def test_cancel_brakes_along_the_path_and_then_reports(rig):
    sent = rig.send_and_await_motion(["long"], 0.08)
    sent.handle.cancel_goal_async()
    result = sent.result()
    assert (sent.status, result.error_code) == (GoalStatus.STATUS_CANCELED, Result.CANCELED)
    assert_braked_on_the_path(rig)
    assert len(rig.arm.rows) == round(1000 * result.duration)


def test_a_bad_goal_and_a_plan_leave_the_run_alone(rig):
    sent = rig.send_and_await_motion(["long"], 0.005)
    assert rig.run(["stir"]).error_code == Result.UNKNOWN_PRIMITIVE
    assert rig.run("a", time_scale=0.1, start_mode=2).error_code == Result.LIMIT_EXCEEDED
    assert rig.run("a", plan_only=True, start_mode=1).error_code == Result.SUCCESS
    result = sent.result()
    assert result.error_code == Result.SUCCESS and result.duration == pytest.approx(3, abs=0.1)


def test_a_good_goal_takes_over_without_a_jump(rig):
    old = rig.send_and_await_motion(["long"], 0.03)
    new = rig.send("abc", start_mode=Goal.START_ADAPT)
    assert old.result().error_code == Result.PREEMPTED
    assert new.result().error_code == Result.SUCCESS
    time.sleep(0.05)
    assert_within_limits(rig.arm.stream)
    assert (gap(rig.arm.stream[-1], HOME) < 1e-5).all()


def test_of_a_burst_of_goals_the_last_one_wins(rig):
    burst = [rig.send([id], start_mode=Goal.START_ADAPT) for id in ("long", "b", "long", "a")]
    codes = [sent.result().error_code for sent in burst]
    assert codes == [Result.PREEMPTED] * 3 + [Result.SUCCESS]
    time.sleep(0.05)
    assert_within_limits(rig.arm.stream)


def test_the_motion_waits_for_a_held_arm_and_goes_on(rig):
    sent = rig.send_and_await_motion(["long"], 0.05)
    rig.arm.held = True
    until(lambda: sent.feedback[-1].speed_scale < 0.1)
    time.sleep(0.3)
    assert 0.02 < gap(rig.arm.stream[-1], rig.arm.pose)[0] < 0.05
    assert sent.feedback[-1].position_error > 0.02
    rig.arm.held = False
    result = sent.result()
    assert result.error_code == Result.SUCCESS and result.duration > 3.3
    time.sleep(0.05)
    assert_within_limits(rig.arm.stream)


def test_an_arm_that_stays_held_aborts_after_the_timeout(rig):
    sent = rig.send_and_await_motion(["long"], 0.05)
    rig.arm.held = True
    result = sent.result()
    assert result.error_code == Result.ARM_HELD and "for 1.5 s" in result.error_msg
    assert gap(rig.arm.stream[-1], rig.arm.pose)[0] < 0.05
    assert_braked_on_the_path(rig)


def test_an_arm_that_is_pushed_away_aborts_at_once(rig):
    sent = rig.send_and_await_motion(["long"], 0.05)
    rig.arm.held = True
    time.sleep(0.01)
    rig.arm.pose = shifted(np.array(rig.arm.pose), (0, 0, 0.07))
    assert sent.result().error_code == Result.TRACKING_ERROR
    assert_braked_on_the_path(rig)


def test_success_needs_the_measured_pose_on_the_goal(rig):
    sent = rig.send_and_await_motion("a", 0.02)
    rig.arm.held = True
    time.sleep(0.01)
    rig.arm.pose = shifted(HOME, (0.06, 0, 0), (0, 0, 0.2))
    until(lambda: rig.arm.travelled() > 0.07)
    rig.arm.pose = shifted(HOME, (0.082, 0, 0), (0, 0, 0.2))
    result = sent.result()
    assert result.error_code == Result.GOAL_NOT_REACHED and "0.018 m" in result.error_msg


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


def move_goal(rig, step, goal):
    return rig.call(MoveGoal, "merger/move_goal", step=step, goal=msg_from_pose(goal))


def test_a_moved_goal_is_reached_and_a_refused_move_changes_nothing(rig):
    assert "no sequence is running" in move_goal(rig, 0, HOME).message
    sent = rig.send_and_await_motion(["long"], 0.002, time_scale=1.5)
    moved = shifted(END_OF_LONG, (0.05, 0, 0), (0, 0, 0.2))
    assert move_goal(rig, 0, moved).success
    for step, goal, words in [
        (1, moved, "step is 1"),
        (0, [*HOME[:3], 0, 0, 0, 0], "quaternion"),
        (0, [math.inf, *HOME[1:]], "inf"),
        (0, shifted(HOME, (0, 0, 1)), "workspace"),
        (0, shifted(HOME, (-1.3, 0, 0)), "over the limit"),
    ]:
        response = move_goal(rig, step, goal)
        assert not response.success and words in response.message
    until(lambda: sent.feedback[-1].progress > 0.95)
    assert not move_goal(rig, 0, END_OF_LONG).success
    assert sent.result().error_code == Result.SUCCESS
    time.sleep(0.05)
    assert_within_limits(rig.arm.stream)
    assert (gap(rig.arm.stream[-1], moved) < 1e-5).all()
