"""Goals that run, and goals that are refused."""

import math
import time

import numpy as np
import pytest
from action_msgs.msg import GoalStatus
from geometry_msgs.msg import Pose, PoseStamped, Quaternion
from nav_msgs.msg import Path
from rclpy.qos import DurabilityPolicy, QoSProfile
from rig import Goal, Result, until
from synthetic import HOME, assert_within_limits, changes, gap, largest, shifted

from pose_dmp_ros.msg import StepOverride
from pose_dmp_ros.nodes.common.messages.conversions import (
    msg_from_pose,
    msg_from_twist,
    pose_from_msg,
)

AFTER_A = shifted(HOME, (0.1, 0, 0), (0, 0, 0.2))
AFTER_B = shifted(AFTER_A, (0, 0.1, 0))


@pytest.mark.parametrize("strategy", ["", "switch"])
def test_a_sequence_runs_to_its_goal(rig, strategy):
    sent = rig.send("ab", strategy=strategy)
    result = sent.result()
    assert (result.error_code, result.error_msg) == (Result.SUCCESS, "")
    assert sent.status == GoalStatus.STATUS_SUCCEEDED
    until(lambda: len(rig.arm.rows) == round(1000 * result.duration))
    assert_within_limits(rig.arm.stream)
    assert (gap(rig.arm.stream[-1], AFTER_B) < 1e-5).all()
    assert 0 < result.rms_position_error < result.max_position_error < 0.05
    assert 0 <= result.lag < 0.05 and 0 < result.max_orientation_error < 0.2
    assert len(result.via_position_errors) == len(result.via_orientation_errors) == 2
    assert max(result.via_position_errors) < (0.0101 if strategy == "switch" else 1e-4)

    steps = [(each.step, each.primitive_id) for each in sent.feedback]
    assert sorted(steps) == steps and set(steps) == {(0, "a"), (1, "b")}
    progress = [each.progress for each in sent.feedback]
    assert sorted(progress) == progress and progress[-1] > 0.9


def test_the_published_twist_is_the_derivative_of_the_published_pose(rig):
    time_scale = 0.5
    assert rig.run("a", time_scale=time_scale).duration == pytest.approx(time_scale, abs=0.2)
    assert [row[0] for row in rig.arm.rows] == [row[0] for row in rig.arm.twist_rows]
    twists = np.array([row[2] for row in rig.arm.twist_rows])
    derivative = changes(rig.arm.stream[2:], rig.arm.stream[:-2]) / 0.002
    assert largest(twists) == pytest.approx(np.array([0.1875, 0.375]) / time_scale, rel=0.01)
    assert (largest(derivative - twists[1:-1]) < 1e-4).all()


def test_a_plain_subscriber_gets_stamps_one_millisecond_apart(rig):
    messages = []
    subscription = rig.node.create_subscription(PoseStamped, "target_pose", messages.append, 5000)
    time.sleep(0.5)
    result = rig.run("a")
    until(lambda: len(messages) == round(1000 * result.duration))
    rig.node.destroy_subscription(subscription)
    stamps = [m.header.stamp.sec * 10**9 + m.header.stamp.nanosec for m in messages]
    assert np.median(np.diff(stamps)) == 1_000_000 == np.diff(stamps).min()
    assert abs(stamps[-1] / 1e9 - time.time()) < 10
    assert {m.header.frame_id for m in messages} == {"base_link"}
    assert (gap(pose_from_msg(messages[-1].pose), AFTER_A) < 1e-5).all()


def override(step=0, goal=None, twist=None):
    return [
        StepOverride(
            step=step,
            use_goal=goal is not None,
            goal=goal or Pose(),
            use_crossing_twist=twist is not None,
            crossing_twist=msg_from_twist(twist or [0] * 6),
        )
    ]


NO_TURN = Pose(orientation=Quaternion(w=0.0))
NOWHERE = msg_from_pose([math.nan, *HOME[1:]])
TOO_HIGH = msg_from_pose(shifted(HOME, (0, 0, 1)))


@pytest.mark.parametrize(
    ("ids", "fields", "code", "words"),
    [
        (["a", "stir"], {}, "UNKNOWN_PRIMITIVE", ["'stir'", "a, b, c, foreign, long"]),
        (["../a"], {}, "UNKNOWN_PRIMITIVE", ["'../a'"]),
        ("a", {"strategy": "blend"}, "UNKNOWN_STRATEGY", ["'blend'", "stop, switch", "bridge"]),
        ([], {}, "INVALID_GOAL", ["primitive_ids is empty"]),
        ("a", {"time_scale": 0.0}, "INVALID_GOAL", ["time_scale is 0.0", "0.1 to 100"]),
        ("a", {"time_scale": -1.0}, "INVALID_GOAL", ["time_scale is -1.0"]),
        ("a", {"time_scale": math.nan}, "INVALID_GOAL", ["time_scale is nan"]),
        ("a", {"time_scale": math.inf}, "INVALID_GOAL", ["time_scale is inf"]),
        ("a", {"start_mode": 7}, "INVALID_GOAL", ["start_mode is 7", "START_ADAPT (2)"]),
        ("ab", {"crossing_speed": [-0.1, 0.1]}, "INVALID_GOAL", ["crossing_speed is -0.1"]),
        ("ab", {"crossing_speed": [0.1]}, "INVALID_GOAL", ["crossing_speed", "2 finite"]),
        ("a", {"overrides": override(goal=NO_TURN)}, "INVALID_GOAL", ["step 0", "quaternion"]),
        ("a", {"overrides": override(goal=NOWHERE)}, "INVALID_GOAL", ["goal of step 0", "nan"]),
        ("a", {"overrides": override(3, TOO_HIGH)}, "INVALID_GOAL", ["step 3", "0 to 0"]),
        ("a", {"overrides": override()}, "INVALID_GOAL", ["neither use_goal"]),
        ("ab", {"overrides": override(twist=[math.inf] * 6)}, "INVALID_GOAL", ["twist", "inf"]),
        ("a", {"overrides": override(goal=TOO_HIGH)}, "LIMIT_EXCEEDED", ["workspace", "z", "1.4"]),
        (["foreign"], {}, "WRONG_FRAME", ["'foreign'", "'camera'", "'base_link'"]),
        ("c", {}, "TOO_FAR_FROM_START", ["0.141 m", "0.20 rad", "'c'", "START_APPROACH"]),
    ],
)
def test_a_bad_goal_is_aborted_with_a_reason_and_nothing_moves(rig, ids, fields, code, words):
    sent = rig.send(ids, **fields)
    result = sent.result()
    assert (sent.status, result.error_code) == (GoalStatus.STATUS_ABORTED, getattr(Result, code))
    assert all(word in result.error_msg for word in words), result.error_msg
    time.sleep(0.05)
    assert not rig.arm.rows


def test_a_goal_over_a_limit_is_told_a_time_scale_that_fits(rig):
    refused = rig.run("ab", time_scale=0.25)
    assert refused.error_code == Result.LIMIT_EXCEEDED and not rig.arm.rows
    # A minimum-jerk move of 0.1 m in 0.25 s peaks at 5.7735 * 0.1 / 0.25^2 = 9.24 m/s^2.
    assert "linear acceleration reaches 9.2" in refused.error_msg and "step " in refused.error_msg
    assert f"time scale {refused.suggested_time_scale:g} would fit" in refused.error_msg
    assert rig.run("ab", time_scale=refused.suggested_time_scale).error_code == Result.SUCCESS
    assert_within_limits(rig.arm.stream)


def test_plan_only_returns_the_path_and_shows_it_without_moving(rig):
    result = rig.run("ab", strategy="stop", plan_only=True)
    assert result.error_code == Result.SUCCESS and not rig.arm.rows
    assert result.duration == pytest.approx(2.0, abs=0.01)
    assert result.peaks.linear_speed == pytest.approx(1.875 * 0.1, rel=0.01)
    assert result.path.header.frame_id == "base_link" and len(result.path.poses) > 50
    ends = [pose_from_msg(result.path.poses[i].pose) for i in (0, -1)]
    assert (gap(ends, [HOME, AFTER_B]) < 1e-5).all()

    shown = []
    latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
    rig.node.create_subscription(Path, "planned_path", shown.append, latched)
    assert until(lambda: shown)[0] == result.path


def test_overrides_set_a_goal_and_a_crossing_twist(rig):
    via, twist = shifted(AFTER_A, (0, 0, 0.03)), [0.04, 0.04, 0, 0, 0, 0.1]
    result = rig.run("ab", strategy="bridge", overrides=override(0, msg_from_pose(via), twist))
    assert result.error_code == Result.SUCCESS
    crossing = np.linalg.norm(rig.arm.stream[:, :3] - via[:3], axis=1).argmin()
    assert (gap(rig.arm.stream[crossing], via) < 1e-4).all()
    assert rig.arm.twist_rows[crossing][2] == pytest.approx(twist, abs=2e-3)


@pytest.mark.parametrize("mode", [Goal.START_APPROACH, Goal.START_ADAPT])
def test_a_far_arm_approaches_or_adapts_when_asked(rig, mode):
    far = shifted(HOME, (0, 0, 0.12))
    rig.place(far)
    assert rig.run("a", start_mode=mode).error_code == Result.SUCCESS
    stream = rig.arm.stream
    assert_within_limits(stream)
    assert (gap(stream[[0, -1]], [far, AFTER_A]) < 1e-5).all()
    from_start = np.linalg.norm(stream[:, :3] - HOME[:3], axis=1)
    if mode == Goal.START_APPROACH:
        approach = stream[: from_start.argmin()]
        assert from_start.min() < 1e-5
        assert largest(changes(approach[1:], approach[:-1]))[0] <= 0.1001 * 0.001
    else:
        assert from_start.min() > 0.05
