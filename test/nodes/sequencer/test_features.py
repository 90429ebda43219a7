"""Timing, objects and the gripper, asked for through the client."""

import time
from dataclasses import replace

import numpy as np
import pytest
from geometry_msgs.msg import PoseStamped, TransformStamped
from rig import PATIENT, Result, Rig, until
from synthetic import HOME, assert_within_limits, chain, gap, move, shifted

from pose_dmp_ros import Library, learn
from pose_dmp_ros.learning.gripper import Grip
from pose_dmp_ros.nodes import client as api
from pose_dmp_ros.nodes.common.messages.conversions import (
    msg_from_pose,
    msg_from_time,
    pose_from_msg,
)

grippers = pytest.importorskip("grippers")
TFMessage = pytest.importorskip("tf2_msgs.msg").TFMessage

AFTER_PICK, AFTER_PLACE = shifted(HOME, (0.1, 0, 0)), shifted(HOME, (0.1, 0.1, 0))
OVER_CUP = shifted(HOME, (0, 0.3, 0))
CUP = np.array([0.4, 0.3, 0.37, 0, 0, 0, 1])
SHIFT = np.array([0.05, -0.02, 0.0])


@pytest.fixture(scope="module")
def task_rig(tmp_path_factory):
    library = Library(tmp_path_factory.mktemp("library"))
    pick, place = chain([((0.1, 0, 0), (0, 0, 0)), ((0, 0.1, 0), (0, 0, 0))], duration=1.0)
    library.save(
        pick,
        place,
        replace(pick, name="pick", grip=Grip(0.08, 0.03, False)),
        replace(pick, name="narrow", grip=Grip(0.05, 0.03, False)),
        replace(place, name="place", grip=Grip(0.03, 0.08, False)),
        replace(learn(move(HOME, (0, 0.3, 0), duration=3.0), "to_cup"), objects={"cup": CUP}),
    )
    with Rig(tmp_path_factory.mktemp("rig")) as rig:
        rig.add_arm()
        rig.gripper = grippers.FrankaGripper(rig.node, seconds=0.4)
        rig.start("primitive_library", library_path=str(library.path))
        rig.start("sequencer", **rig.gripper.parameters, **{"gripper.timeout": 1.5})
        # At full speed, a late pose has to pause the motion before it looks like a lost arm.
        rig.start("merger", **PATIENT | {"pose_timeout": 0.08})
        rig.await_nodes()
        yield rig


@pytest.fixture
def rig(task_rig):
    hand = task_rig.gripper
    hand.fault, hand.object_width, hand.width, hand.commands = None, 0.03, 0.08, []
    time.sleep(0.05)
    task_rig.place(HOME)
    return task_rig


@pytest.fixture
def arm(rig):
    with api.SequenceClient(rig.node) as client:
        yield client


def assert_ends_on(rig, result, goal):
    until(lambda: len(rig.arm.rows) == round(1000 * result.duration))
    assert_within_limits(rig.arm.stream)
    assert (gap(rig.arm.stream[-1], goal) < 1e-4).all()


def widths(rig):
    return [round(command.width, 4) for command in rig.gripper.commands]


def test_fastest_runs_at_the_limits_and_says_which(rig, arm):
    planned = arm.plan(["to_cup"], timing="fastest")
    # 0.3 m at 0.5 m/s and 2.5 m/s^2 takes 0.8 s, were there no limit on jerk.
    assert 0.8 < planned.duration < 1.1
    assert [each.limit for each in planned.binding_limits].count("linear_speed") == 1
    assert arm.plan(["to_cup"], timing="fastest", keep_timing=["to_cup"]).duration > 2.9
    assert_ends_on(rig, arm.execute(["to_cup"], timing="fastest"), OVER_CUP)


def test_fit_runs_what_was_refused(rig, arm):
    with pytest.raises(api.LimitExceededError, match="fit"):
        arm.execute(["a"], time_scale=0.3)
    with pytest.raises(api.InvalidGoalError, match="demonstrated, fit, fastest"):
        arm.execute(["a"], timing="quick")
    assert_ends_on(rig, arm.execute(["a"], time_scale=0.3, timing="fit"), AFTER_PICK)


def test_stop_after_rests_where_the_bridge_would_fly(rig, arm):
    assert_ends_on(rig, arm.execute(["a", "b"], "switch", stop_after=[0]), AFTER_PLACE)
    assert np.linalg.norm(rig.arm.stream[:, :3] - AFTER_PICK[:3], axis=1).min() < 1e-6


def test_an_object_is_a_pose_or_a_frame_of_tf(rig, arm):
    def end(cup):
        return pose_from_msg(arm.plan(["to_cup"], objects={"cup": cup}).path.poses[-1].pose)

    def tell():
        link = TransformStamped(child_frame_id="camera")
        link.header.frame_id, link.header.stamp = "base_link", msg_from_time(time.time_ns())
        move = link.transform.translation
        move.x, move.y, move.z = (CUP[:3] + SHIFT).tolist()
        publisher.publish(TFMessage(transforms=[link]))

    publisher = rig.node.create_publisher(TFMessage, "tf", 10)
    timer = rig.node.create_timer(0.05, tell)
    seen = PoseStamped(pose=msg_from_pose([0, 0, 0.02, 0, 0, 0, 1]))
    seen.header.frame_id = "camera"
    assert (gap(end(shifted(CUP, SHIFT)), shifted(OVER_CUP, SHIFT)) < 1e-5).all()
    assert (gap(end("camera"), shifted(OVER_CUP, SHIFT)) < 1e-5).all()
    assert (gap(end(seen), shifted(OVER_CUP, np.add(SHIFT, (0, 0, 0.02)))) < 1e-5).all()

    timer.cancel()
    time.sleep(1.2)
    for place, words in (("camera", "stale"), ("nowhere", "nowhere")):
        with pytest.raises(api.ArmError, match=words):
            arm.execute(["to_cup"], objects={"cup": place})
    with pytest.raises(api.InvalidGoalError, match="'mug'.*cup") as info:
        arm.execute(["to_cup"], objects={"mug": "mug"})
    assert info.value.code == Result.UNKNOWN_OBJECT and not rig.arm.rows


def test_the_motion_follows_an_object_that_moves_until_it_is_too_late(rig, arm):
    told = []

    def watch(feedback):
        if not told:
            told.append(arm.move_object("cup", shifted(CUP, SHIFT)))
        elif feedback.progress > 0.9:
            with pytest.raises(api.GoalMoveError):
                arm.move_object("cup", CUP)

    assert_ends_on(rig, arm.execute(["to_cup"], on_feedback=watch), shifted(OVER_CUP, SHIFT))


@pytest.mark.parametrize("timing", ["demonstrated", "fastest"])
def test_the_arm_stands_on_its_pose_while_the_gripper_works(rig, arm, timing, monkeypatch):
    def setpoints_since(command):
        return [pose for _, at, pose in list(rig.arm.rows) if at > command.time]

    feedback, hand = [], rig.gripper
    monkeypatch.setattr(hand, "busy", lambda: len(setpoints_since(hand.commands[-1])) < 400)
    result = arm.execute(["pick", "place"], "bridge", timing=timing, on_feedback=feedback.append)
    assert_ends_on(rig, result, AFTER_PLACE)
    assert widths(rig) == [0.03, 0.08]
    for command, place in zip(hand.commands, (AFTER_PICK, AFTER_PLACE), strict=True):
        during = setpoints_since(command)[:400]
        assert len(during) == 400 and (gap(during, place) < 1e-5).all()
    assert {each.primitive_id for each in feedback if each.waiting_for_gripper} == {"pick", "place"}
    assert not feedback[0].waiting_for_gripper


def test_a_goal_sets_replaces_or_skips_the_grippers_values(rig, arm):
    rig.gripper.object_width, rig.gripper.width = 0.04, 0.05
    arm.execute(["pick", "place"], gripper={0: 0.04, 1: None}, set_start_gripper=True)
    assert widths(rig) == [0.08, 0.04]
    assert (
        gap(
            [pose for _, at, pose in rig.arm.rows if at < rig.gripper.commands[0].time + 0.3], HOME
        )[0]
        < 1e-6
    )


@pytest.mark.parametrize("fault", ["reject", "hang", "nothing"])
def test_a_gripper_fault_ends_the_goal_at_rest_and_opens_nothing(rig, arm, fault):
    vars(rig.gripper).update({"object_width": None} if fault == "nothing" else {"fault": fault})
    with pytest.raises(api.GripperError, match=r"step 0 \('pick'\)") as info:
        arm.execute(["pick", "place"])
    assert_ends_on(rig, info.value.result, AFTER_PICK)
    assert max(widths(rig)) <= 0.03 and rig.gripper.cancels == 0


def test_a_cancel_during_a_grasp_leaves_the_object_held(rig, arm):
    with pytest.raises(api.CanceledError):
        arm.execute(["pick", "place"], on_feedback=lambda _: rig.gripper.commands and arm.cancel())
    assert rig.gripper.pressing and widths(rig) == [0.03] and rig.gripper.cancels == 0


def test_a_cancel_sends_no_second_command_to_reach_the_start_opening(rig, arm):
    rig.gripper.object_width = None
    with pytest.raises(api.CanceledError):
        arm.execute(
            ["narrow"],
            set_start_gripper=True,
            on_feedback=lambda _: rig.gripper.commands and arm.cancel(),
        )
    assert widths(rig) == [0.05] and rig.gripper.width == 0


def test_the_guards_are_active_while_the_gripper_works(rig, arm):
    def push(feedback):
        if feedback.waiting_for_gripper:
            rig.arm.held, rig.arm.pose = True, shifted(AFTER_PICK, (0, 0, 0.07))

    with pytest.raises(api.ArmError) as info:
        arm.execute(["pick", "place"], on_feedback=push)
    assert info.value.code == Result.TRACKING_ERROR and 0.08 not in widths(rig)


def test_without_a_gripper_server_the_arm_does_not_move(rig, arm):
    rig.gripper.vanish()
    try:
        time.sleep(0.3)
        with pytest.raises(api.GripperError, match="no server"):
            arm.execute(["pick"])
        assert not rig.arm.rows
        assert arm.execute(["pick"], gripper={0: None}).error_code == Result.SUCCESS
    finally:
        rig.gripper.appear()


def test_a_status_that_waited_in_a_frozen_sequencer_opens_nothing(bare_rig, tmp_path):
    rig, hand = bare_rig, grippers.FrankaGripper(bare_rig.node)
    drop = replace(
        learn(move(HOME, (0.04, 0, 0), duration=0.8), "drop"), grip=Grip(0.03, 0.08, False)
    )
    Library(tmp_path / "library").save(drop)
    rig.add_arm()
    rig.start("primitive_library", library_path=str(tmp_path / "library"))
    rig.start("sequencer", **hand.parameters)
    rig.start("merger", **PATIENT)
    rig.await_nodes()
    sent = rig.send_and_await_motion(["drop"], 0.0395)
    with rig.frozen("sequencer"):
        time.sleep(0.7)
        rig.processes["merger"].kill()
        time.sleep(0.5)
        sent_before = len(hand.commands)
    assert sent.result().error_code == Result.NODE_LOST
    assert len(hand.commands) == sent_before


def test_the_result_tells_how_the_arm_followed(bare_rig, library):
    rig = bare_rig
    rig.add_arm().lags = (0.1, 0.3)
    rig.start_all(library, **PATIENT)
    result = rig.run(["long"])
    assert (result.lag, result.angular_lag) == pytest.approx((0.1, 0.3), abs=0.03)
    assert 0 < result.rms_position_error < result.max_position_error
    assert result.max_position_error == pytest.approx(0.1 * 0.1875, rel=0.3)
    until(lambda: "angular_lead_time: 0." in rig.log("merger"))
