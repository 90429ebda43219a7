"""Timing, objects and the gripper, asked for through the client."""

import math
import time
from dataclasses import replace

import numpy as np
import pytest
from geometry_msgs.msg import PoseStamped, TransformStamped
from rig import PATIENT, Result, Rig, until
from synthetic import HOME, assert_within_limits, chain, gap, move, shifted

from pose_dmp_ros import Library, PoseDmpWarning, learn
from pose_dmp_ros.learning.fit.kernels import even_breaks, kernel_centres
from pose_dmp_ros.learning.gripper import Grip
from pose_dmp_ros.learning.primitive import Primitive
from pose_dmp_ros.learning.recording import Recording
from pose_dmp_ros.nodes import client as api
from pose_dmp_ros.nodes.client.requests import make_object
from pose_dmp_ros.nodes.common.messages.conversions import (
    msg_from_pose,
    msg_from_time,
    pose_from_msg,
)
from pose_dmp_ros.srv import MoveObject

grippers = pytest.importorskip("grippers")
TFMessage = pytest.importorskip("tf2_msgs.msg").TFMessage

AFTER_PICK, AFTER_PLACE = shifted(HOME, (0.1, 0, 0)), shifted(HOME, (0.1, 0.1, 0))
OVER_CUP = shifted(HOME, (0, 0.3, 0))
CUP = np.array([0.4, 0.3, 0.37, 0, 0, 0, 1])
TRAY = np.array([0.4, 0, 0.34, 0, 0, 0, 1])
PALLET = """
timing: fastest
steps:
  - grid: {object: tray, count: [3, 2], spacing: [0.02, 0.03]}
    steps: [drop, {move_by: [0, 0, 0.05]}]
"""
SHIFT = np.array([0.05, -0.02, 0.0])


def weaving(duration):
    """To and fro each 2 s. Made without a fit, which would take its time."""
    breaks = even_breaks(duration, round(5 * duration))
    times = np.linspace(0, duration, round(10 * duration) + 1)
    poses, weights = (
        HOME + 0.05 * np.outer(1 - np.cos(np.pi * at), np.eye(7)[0])
        for at in (times, kernel_centres(breaks))
    )
    return Primitive("hour", Recording(times, poses[:, :3], poses[:, 3:]), weights, 100.0, breaks)


@pytest.fixture(scope="module")
def task_rig(tmp_path_factory):
    library = Library(tmp_path_factory.mktemp("library"))
    pick, place = chain([((0.1, 0, 0), (0, 0, 0)), ((0, 0.1, 0), (0, 0, 0))], duration=1.0)
    library.save(
        pick,
        place,
        replace(pick, name="pick", grip=Grip(0.08, 0.03, False)),
        replace(place, name="place", grip=Grip(0.03, 0.08, False)),
        replace(learn(move(HOME, (0, 0.3, 0), duration=3.0), "to_cup"), objects={"cup": CUP}),
    )
    down = replace(learn(move(HOME, (0, 0, -0.05), duration=0.5), "drop"), objects={"tray": TRAY})
    library.save(replace(down, grip=Grip(0.03, 0.08, False)), weaving(3600.0))
    library.save_task("pallet", PALLET)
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


def test_the_arm_stands_on_its_pose_while_the_gripper_works(rig, arm, monkeypatch):
    def setpoints_since(command):
        return [pose for _, at, pose in list(rig.arm.rows) if at > command.time]

    feedback, hand = [], rig.gripper
    monkeypatch.setattr(hand, "busy", lambda: len(setpoints_since(hand.commands[-1])) < 400)
    result = arm.execute(["pick", "place"], "bridge", timing="fastest", on_feedback=feedback.append)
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


def test_a_gripper_fault_ends_the_goal_at_rest_and_opens_nothing(rig, arm):
    rig.gripper.fault = "hang"
    with pytest.raises(api.GripperError, match=r"step 0 \('pick'\)") as info:
        arm.execute(["pick", "place"])
    assert_ends_on(rig, info.value.result, AFTER_PICK)
    assert max(widths(rig)) <= 0.03 and rig.gripper.cancels == 0


def test_a_cancel_during_a_grasp_leaves_the_object_held(rig, arm):
    with pytest.raises(api.CanceledError):
        arm.execute(["pick", "place"], on_feedback=lambda _: rig.gripper.commands and arm.cancel())
    assert rig.gripper.pressing and widths(rig) == [0.03] and rig.gripper.cancels == 0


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


def test_a_planner_runs_a_stored_grid_by_its_name(rig, arm, monkeypatch):
    monkeypatch.setattr(rig.gripper, "seconds", 0.01)
    told, tray = [], shifted(TRAY, (0.01, 0, 0), (0, 0, np.pi / 2))
    options = {"objects": {"tray": shifted(tray, turn=(0, 0, -1.3))}, "round_objects": ["tray"]}
    result = arm.execute(task="pallet", on_feedback=told.append, **options)
    assert result.error_msg == ""
    places = [(0.41 + 0.02 * i, 0.03 * j, 0.35) for j in range(2) for i in range(3)]
    for command, place in zip(rig.gripper.commands, places, strict=True):
        setpoint = [pose for _, at, pose in rig.arm.rows if at < command.time][-1]
        assert math.dist(setpoint[:3], place) < 0.001
    rounds = [(*each.round, *each.rounds) for each in told if each.primitive_id == "drop"]
    assert list(dict.fromkeys(rounds)) == [(index, 6) for index in range(6)]


def test_a_task_file_is_sent_as_text_and_options_beside_it_win(arm, tmp_path):
    (file := tmp_path / "job.yaml").write_text("time_scale: 2\nsteps: [a, b]\n")
    assert arm.plan(task=file).duration == pytest.approx(4, abs=0.05)
    assert arm.plan(task=file, time_scale=1).duration == pytest.approx(2, abs=0.05)
    assert arm.plan(task=file, timing="fastest", keep_timing=["b"]).duration < 3.5
    file.write_text("steps:\n  - a\n  - wiat: 1\n")
    with pytest.raises(api.InvalidGoalError, match="job.yaml: line 3: .*did you mean wait"):
        arm.plan(task=file)
    with pytest.raises(api.InvalidGoalError, match="pallet"):
        arm.plan(task="palette")


def test_a_camera_at_100_hz_is_answered_and_its_newest_pose_wins(rig):
    moves, random = rig.client(MoveObject, "merger/move_object"), np.random.default_rng(0)
    sent, replies = rig.send_and_await_motion(["to_cup"], 0.0005, time_scale=1.5), []
    while rig.arm.travelled() < 0.28:
        cup = shifted(CUP, SHIFT * (rig.arm.travelled() > 0.01) + random.normal(0, 0.001, 3))
        replies.append(moves.call_async(MoveObject.Request(object=make_object("cup", cup))))
        time.sleep(0.01)
    assert sent.result().error_code == Result.SUCCESS and replies[-1].done()
    assert gap(rig.arm.stream[-1], shifted(OVER_CUP, SHIFT))[0] < 0.003


def test_a_change_of_a_preempted_client_is_refused(rig, arm):
    newer = []
    with pytest.raises(api.PreemptedError):
        arm.execute(["to_cup"], on_feedback=lambda _: newer or newer.append(rig.send(["to_cup"])))
    until(lambda: newer[0].feedback)
    with pytest.raises(api.GoalMoveError, match="has ended"):
        arm.move_goal(0, shifted(OVER_CUP, SHIFT))
    with api.SequenceClient(rig.node) as camera, pytest.warns(PoseDmpWarning, match="old"):
        stale = PoseStamped(pose=msg_from_pose(shifted(CUP, -SHIFT)))
        stale.header.stamp = msg_from_time(time.time_ns() - 3600 * 10**9)
        camera.move_object("cup", stale)
    assert_ends_on_place(rig, newer[0].result(), shifted(OVER_CUP, -SHIFT))


def assert_ends_on_place(rig, result, goal):
    assert result.error_code == Result.SUCCESS
    until(lambda: (gap(rig.arm.pose, goal) < 1e-4).all())


def test_a_cancel_as_the_goal_ends_raises(rig, arm):
    with pytest.raises(api.CanceledError):
        arm.execute(["a"], on_feedback=lambda each: each.progress == 1 and arm.cancel())


def test_a_plan_of_an_hour_neither_slows_a_motion_nor_outlasts_its_cancel(rig):
    sent = rig.send_and_await_motion(["to_cup"], 0.001)
    options = {"plan_only": True, "start_mode": 2}
    endless = rig.send(["hour"] * 5, timing="fastest", **options)
    planned = rig.send(["hour"], **options)
    assert sent.result().error_code == Result.SUCCESS
    assert {each.speed_scale for each in sent.feedback} == {1.0}
    endless.handle.cancel_goal_async()
    assert endless.result().error_code == Result.CANCELED
    assert planned.result(120).duration == pytest.approx(3600, abs=1)
