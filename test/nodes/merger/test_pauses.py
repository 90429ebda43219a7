"""What passes within a second does not end a goal."""

import time

import numpy as np
import pytest
from rig import Goal, Result, until
from synthetic import HOME, assert_within_limits, gap, shifted

from pose_dmp_ros.nodes.common.messages.conversions import pose_from_msg

END_OF_LONG = shifted(HOME, (0, 0.3, 0), (0.3, 0, 0))


def assert_slowed_and_arrived(rig, sent):
    result = sent.result()
    assert (result.error_code, result.error_msg) == (Result.SUCCESS, "")
    assert result.duration > 3.15
    until(lambda: len(rig.arm.rows) == round(1000 * result.duration))
    assert_within_limits(rig.arm.stream)
    assert (gap(rig.arm.stream[-1], END_OF_LONG) < 1e-5).all()


def test_a_short_pause_of_the_pose_brakes_and_resumes(bare_rig, library):
    bare_rig.add_arm()
    rig = bare_rig.start_all(library, target_queue_depth=1000)
    sent = rig.send_and_await_motion(["long"], 0.05)
    for seconds in (0.124, 0.6):
        rig.arm.silent = True
        time.sleep(seconds)
        rig.arm.silent = False
        time.sleep(0.3)
    assert_slowed_and_arrived(rig, sent)


def test_a_short_pause_of_the_heartbeat_brakes_and_resumes(rig):
    sent = rig.send_and_await_motion(["long"], 0.05)
    with rig.frozen("sequencer"):
        time.sleep(0.7)
    assert_slowed_and_arrived(rig, sent)


def test_a_long_pause_of_the_heartbeat_ends_the_goal(rig):
    sent = rig.send_and_await_motion(["long"], 0.05)
    with rig.frozen("sequencer"):
        time.sleep(2.0)
        last = rig.arm.stream[-1]
    result = sent.result()
    assert result.error_code == Result.NODE_LOST and "lost contact" in result.error_msg
    time.sleep(0.2)
    assert np.array_equal(rig.arm.stream[-1], last)
    assert_within_limits(rig.arm.stream)


def test_planning_500_steps_does_not_slow_a_motion(rig):
    sent = rig.send_and_await_motion(["long"], 0.001, time_scale=2.0)
    ids = (list("abc") * 167)[:500]
    planned = rig.send(ids, plan_only=True, start_mode=Goal.START_ADAPT).result(120)
    assert planned.duration == pytest.approx(500, abs=1)
    assert sent.result().error_code == Result.SUCCESS
    assert {each.speed_scale for each in sent.feedback} == {1.0}


@pytest.mark.parametrize("pose_known", [True, False])
def test_plan_only_shows_the_approach_that_the_run_would_make(rig, pose_known):
    far = shifted(HOME, (0, 0, 0.12))
    rig.place(far)
    rig.arm.silent = not pose_known
    time.sleep(0.7)
    sent = rig.send("a", plan_only=True, start_mode=Goal.START_APPROACH)
    time.sleep(0.3)
    rig.arm.silent = False
    result = sent.result()
    assert (gap(pose_from_msg(result.path.poses[0].pose), far) < 1e-6).all()
    assert result.duration == pytest.approx(1 + 1.875 * 0.12 / 0.1, abs=0.02)
