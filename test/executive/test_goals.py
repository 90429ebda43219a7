"""A goal's life, on a made-up clock."""

import math
import re
from pathlib import Path

import numpy as np
import pytest
from formula_arm import FormulaArm
from formula_fingers import Franka
from lab import Lab, sequence, task_of
from synthetic import HOME, assert_within_limits, distance_from_line, gap, shifted

from pose_dmp_ros.executive import commands, events
from pose_dmp_ros.executive.goals.goal import NEXT_STATES, State
from pose_dmp_ros.faults import Code
from pose_dmp_ros.streaming.protocol import Describe, Pause, Start, Stop

END_OF_LONG = shifted(HOME, (0, 0.3, 0), (0.3, 0, 0))


def slow(kind, seconds):
    return lambda command: seconds * isinstance(getattr(command, "command", command), kind)


def assert_sound(lab):
    assert_within_limits(lab.stream, lab.run_settings.period)


def assert_braked_on_the_path(lab):
    assert_sound(lab)
    line = np.linspace(HOME[:3], END_OF_LONG[:3], 100)
    assert distance_from_line(np.array(lab.stream)[:, :3], line) < 1e-4
    assert lab.stream[-1][1] < 0.29


def test_a_goal_goes_through_its_states(pick):
    lab, states = Lab(fingers=Franka(0.04)), []
    goal = lab.submit(sequence([pick]))
    lab.until(lambda: states.append(lab.executive.states.get(goal)) or goal in lab.outcomes)
    assert [state.name for state in dict.fromkeys(states) if state] == [
        *("LOADING", "PLANNING", "WAITING", "STARTING", "MOVING", "HOLDING")
    ]
    assert (lab.outcomes[goal].code, lab.outcomes[goal].message) == (Code.SUCCESS, "")


def test_the_manual_draws_every_change_of_state():
    page = (Path(__file__).parents[2] / "docs/how-it-works/architecture.md").read_text()
    drawn = set(re.findall(r"(?m)^ +([A-Z]+) --> ([A-Z]+)", page))
    assert drawn == {(a.name, b.name) for a, following in NEXT_STATES.items() for b in following}


def test_a_cancel_brakes_along_the_path_and_then_reports(lab, long):
    lab.cancel(goal := lab.start(sequence(long), 0.4))
    outcome = lab.result(goal)
    assert outcome.code == Code.CANCELED
    assert len(lab.stream) == round(outcome.duration / lab.run_settings.period)
    assert_braked_on_the_path(lab)


@pytest.mark.parametrize("plan_only", [False, True])
@pytest.mark.parametrize("stage", [commands.Load, Describe, commands.Survey, commands.Compute])
def test_a_cancel_does_not_wait_for_slow_work(lab, abc, stage, plan_only):
    lab.delay, dropped = slow(stage, 8.0), []
    lab.on_command = lambda each: isinstance(each, commands.Drop) and dropped.append(each.call)
    goal = lab.submit(sequence(abc), plan_only=plan_only)
    lab.wait(0.3)
    lab.cancel(goal)
    assert lab.result(goal).code == Code.CANCELED and lab.now < 0.32
    assert any(isinstance(getattr(call, "command", call), stage) for call in dropped)
    lab.wait(9)
    assert not lab.stream


def test_a_cancel_that_comes_as_the_motion_ends_is_no_success(lab, abc):
    goal = lab.start(sequence(abc[:1]))
    lab.until(lambda: not lab.merger.streamer.running)
    lab.cancel(goal)
    assert lab.result(goal).code == Code.CANCELED


def test_a_bad_goal_and_a_plan_leave_the_run_alone(lab, abc, long):
    goal = lab.start(sequence(long))
    assert lab.run(sequence(abc, time_scale=0.1, start_mode=2)).code == Code.LIMIT_EXCEEDED
    assert lab.run(sequence(abc[2:])).code == Code.TOO_FAR_FROM_START
    assert lab.run(sequence(abc, start_mode=1), plan_only=True).code == Code.SUCCESS
    assert lab.result(goal).duration == pytest.approx(3, abs=0.1)


def test_of_a_burst_of_goals_the_last_takes_over_without_a_jump(lab, abc, long):
    burst = [lab.start(sequence(long), 0.3)]
    burst += [lab.submit(sequence(each, start_mode=2)) for each in (abc[1:2], long, abc)]
    assert [lab.result(goal).code for goal in burst] == [Code.PREEMPTED] * 3 + [Code.SUCCESS]
    assert_sound(lab)
    assert (gap(lab.stream[-1], HOME) < 1e-5).all()


def test_an_older_goal_that_is_slow_to_plan_does_not_take_over(lab, abc, long):
    lab.delay = slow(commands.Compute, 1.0)
    older = lab.submit(sequence(abc))
    lab.wait(0.1)
    lab.delay = lambda _: 0.0
    assert lab.run(sequence(long)).code == Code.SUCCESS
    assert lab.result(older).code == Code.PREEMPTED


@pytest.mark.parametrize("planning", [0.0, 0.5, 5.0])
def test_a_fault_voids_the_goals_that_were_sent_before_it(lab, abc, long, planning):
    first = lab.start(sequence(long), 0.3)
    lab.delay = slow(commands.Compute, planning)
    lab.arm.held, lab.arm.pose = True, shifted(np.array(lab.arm.pose), (0, 0, 0.07)).tolist()
    second = lab.submit(sequence(abc, start_mode=2))
    preview = lab.submit(sequence(abc, start_mode=2), plan_only=True)
    assert lab.result(first).code == lab.result(second).code == Code.TRACKING_ERROR
    assert "not started" in lab.outcomes[second].message and second not in lab.feedback
    assert lab.result(preview).code == Code.SUCCESS
    lab.arm.held = False
    assert lab.run(sequence(abc, start_mode=2)).code == Code.SUCCESS


def test_the_motion_waits_for_a_held_arm_and_goes_on(lab, long):
    goal = lab.start(sequence(long), 0.3)
    lab.arm.held = True
    lab.wait(2)
    status = lab.feedback[goal][-1].status
    assert status.speed_scale < 0.1 and 0.02 < status.errors[0] < 0.05
    lab.arm.held = False
    assert lab.result(goal).code == Code.SUCCESS and lab.outcomes[goal].duration > 4
    assert_sound(lab)


@pytest.mark.parametrize(
    ("trouble", "code", "words"),
    [
        (lambda lab: setattr(lab.arm, "held", True), Code.ARM_HELD, "for 5 s"),
        (lambda lab: setattr(lab, "silent", True), Code.NO_POSE, "stale"),
        (lambda lab: setattr(lab, "deaf", True), Code.NO_CONTROLLER, "nobody listens"),
        (lambda lab: lab.freeze("sequencer", 2.0), Code.NODE_LOST, "lost contact"),
        (lambda lab: lab.post(events.ShuttingDown()), Code.NODE_LOST, "sequencer was shut down"),
        (lambda lab: setattr(lab.merger, "stopping", True), Code.NODE_LOST, "merger was shut down"),
    ],
)
def test_trouble_brakes_and_is_named(lab, long, trouble, code, words):
    goal = lab.start(sequence(long), 0.3)
    trouble(lab)
    outcome = lab.result(goal)
    assert outcome.code == code and words in outcome.message
    assert_braked_on_the_path(lab)


def test_success_needs_the_measured_pose_on_the_goal(lab, abc):
    goal = lab.start(sequence(abc[:1]), 0.6)
    lab.arm.held, lab.arm.pose = True, shifted(HOME, (0.082, 0, 0), (0, 0, 0.2)).tolist()
    outcome = lab.result(goal)
    assert outcome.code == Code.GOAL_NOT_REACHED and "0.018 m" in outcome.message


@pytest.mark.parametrize("node", ["sequencer", "merger"])
def test_a_short_freeze_ends_no_goal(lab, long, node):
    goal = lab.start(sequence(long), 0.3)
    lab.freeze(node, 0.7)
    assert lab.result(goal).code == Code.SUCCESS and lab.now > 3.3
    assert (gap(lab.stream[-1], END_OF_LONG) < 1e-5).all()


def test_a_merger_that_thaws_after_the_result_moves_nothing(lab, long):
    goal = lab.start(sequence(long), 0.3)
    lab.freeze("merger", 4.0)
    assert lab.result(goal).code == Code.NODE_LOST
    last = lab.stream[-1]
    lab.wait(5)
    assert lab.stream[-1] == last


def test_a_start_that_was_given_up_is_dropped(lab, long):
    lab.delay = slow(Start, 7.0)
    assert lab.run(sequence(long)).code == Code.NODE_LOST
    lab.wait(10)
    assert not lab.stream


def test_a_start_that_is_repeated_runs_once(lab, long):
    lab.delay = slow(Start, 1.2)
    assert lab.run(sequence(long)).duration == pytest.approx(3, abs=0.1)
    assert_sound(lab)


@pytest.mark.parametrize("mode", [0, 1])
def test_the_start_is_decided_when_the_controller_appears(lab, abc, mode):
    lab.deaf, guided = True, shifted(HOME, (0, -0.3, 0))
    goal = lab.submit(sequence(abc[:1], start_mode=mode))
    lab.wait(0.5)
    lab.deaf, lab.arm.pose = False, guided.tolist()
    assert lab.result(goal).code == (Code.SUCCESS if mode else Code.TOO_FAR_FROM_START)
    assert gap(lab.stream[0], guided)[0] < 1e-6 if mode else not lab.stream


def test_a_goal_that_was_near_when_checked_is_refused_once_the_arm_is_far(lab, abc, long):
    first = lab.start(sequence(long))
    late = lab.submit(sequence(abc), await_keep_alive=True)
    lab.until(lambda: lab.arm.pose[1] > 0.2)
    lab.until(lambda: lab.post(events.KeptAlive(late)) or late in lab.outcomes)
    assert lab.outcomes[late].code == Code.TOO_FAR_FROM_START
    assert lab.result(first).code == Code.SUCCESS


def test_a_goal_needs_its_planner_if_it_says_so(lab, long):
    assert "before the motion" in lab.run(sequence(long), await_keep_alive=True).message
    assert not lab.stream
    assert "planner fell silent" in lab.run(sequence(long, planner_timeout=0.5)).message
    assert_braked_on_the_path(lab)


@pytest.mark.parametrize("pose_known", [True, False])
def test_a_preview_starts_at_the_arm_or_says_why_not(lab, abc, pose_known):
    far = shifted(HOME, (0, 0, 0.12))
    lab.arm.pose, lab.silent = far.tolist(), not pose_known
    outcome = lab.run(sequence(abc[:1], start_mode=1), plan_only=True)
    assert (gap(outcome.planned.plan.rollout.poses[0], far if pose_known else HOME) < 1e-6).all()
    assert ("first primitive's start" in outcome.message) != pose_known
    assert outcome.duration == pytest.approx(1 + (1.875 * 1.2 if pose_known else 1), abs=0.02)


def obey(lab, command):
    return lab.merger.obey(command, None, lab.now)


@pytest.mark.parametrize("restarts", [[], ["merger"], ["sequencer"], ["sequencer", "merger"]])
def test_a_pause_and_the_speed_before_it_outlive_either_node(pick, restarts):
    lab = Lab(fingers=Franka(0.04))
    lab.fingers.width = lab.fingers._target = 0.05
    lab.merger.set_speed(0.5)
    obey(lab, Pause(True))
    for node in restarts:
        lab.wait(0.1)
        lab.restart(node)
    goal = lab.submit(sequence([pick], set_start_gripper=True))
    lab.wait(3)
    assert not lab.fingers.commands and (gap(lab.stream, HOME) < 1e-9).all()
    assert obey(lab, Pause(False)).speed.scale == 0.5
    assert lab.result(goal).code == Code.SUCCESS and lab.fingers.commands == [0.08, 0.04]
    assert max(each.status.speed_scale for each in lab.feedback[goal]) == 0.5


def test_a_wait_stands_for_its_time_at_any_speed(lab, abc):
    lab.merger.set_speed(0.5)
    task = task_of(abc, ["a", {"wait": 2}, "b"], strategy="bridge")
    assert lab.run(task, plan_only=True).duration == pytest.approx(4.06, abs=0.02)
    assert lab.run(task).code == Code.SUCCESS
    standing = np.linalg.norm(np.array(lab.stream)[:, :3] - abc[0].goal[:3], axis=1) < 1e-6
    assert 2.0 < standing.sum() * lab.run_settings.period < 2.8
    assert_sound(lab)


def test_a_cancel_does_not_sit_out_a_wait(lab, abc):
    goal = lab.submit(task_of(abc, [{"wait": 100}, "a"]))
    lab.wait(1)
    assert lab.executive.states[goal] is State.HOLDING
    lab.cancel(goal)
    assert lab.result(goal).code == Code.CANCELED and lab.now < 1.3


def test_feedback_names_the_step_and_the_round(lab, abc):
    inner = {"repeat": 2, "steps": [{"move_by": [0, 0, 0.01]}]}
    goal = lab.submit(task_of(abc, ["a", {"repeat": 2, "steps": [inner]}]))
    lab.result(goal)
    told = [(each.index, each.step.name, each.step.rounds) for each in lab.feedback[goal]]
    rounds = [((i, 2), (j, 2)) for i in range(2) for j in range(2)]
    wanted = [(0, "a", ()), *((index, "move_by", each) for index, each in enumerate(rounds, 1))]
    assert list(dict.fromkeys(told)) == wanted
    progress = [each.progress for each in lab.feedback[goal]]
    assert progress == sorted(progress) and progress[-1] == 1


def test_a_defect_ends_its_goal_alone(lab, abc, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr("pose_dmp_ros.executive.goals.course.plan_task", lambda *_: math.sqrt(-1))
        outcome = lab.run(sequence(abc))
    assert outcome.code == Code.INTERNAL_ERROR and "ValueError" in outcome.message
    assert lab.run(sequence(abc)).code == Code.SUCCESS


@pytest.mark.parametrize(
    ("pose", "words"),
    [
        (None, "no measured pose"),
        ([math.nan, *HOME[1:]], "NaN"),
        ([*HOME[:3], 0, 0, 0, 0], "no unit"),
    ],
)
def test_nothing_moves_without_a_usable_pose(lab, abc, pose, words):
    lab.arm.pose = pose
    outcome = lab.run(sequence(abc))
    assert outcome.code == Code.NO_POSE and words in outcome.message and not lab.stream


@pytest.mark.parametrize(("away", "from_arm"), [(-0.008, False), (0.06, True)])
def test_a_sagging_arm_does_not_drop_and_a_guided_one_is_not_pulled_back(lab, abc, away, from_arm):
    lab.run(sequence(abc[:1]))
    last, lab.stream = lab.stream[-1], []
    lab.arm.pose = there = shifted(np.array(last), (0, 0, away)).tolist()
    assert lab.run(sequence(abc[1:2])).code == Code.SUCCESS
    assert (gap(lab.stream[0], there if from_arm else last) < 1e-6).all()


def test_the_outcome_tells_how_the_arm_followed(long):
    outcome = Lab(arm=FormulaArm(lags=(0.1, 0.3))).run(sequence(long))
    lag, angular_lag, rms, largest, *_ = outcome.following
    assert (lag, angular_lag) == pytest.approx((0.1, 0.3), abs=0.01)
    assert 0 < rms < largest == pytest.approx(0.1 * 0.1875, rel=0.05)


def test_a_short_pause_of_the_pose_brakes_and_resumes(lab, long):
    goal = lab.start(sequence(long), 0.3)
    lab.silent = True
    lab.wait(0.6)
    lab.silent = False
    assert lab.result(goal).code == Code.SUCCESS and lab.outcomes[goal].duration > 3.3
    assert_sound(lab)


def test_a_cancel_that_reaches_the_merger_too_late_is_no_success(lab, abc):
    goal = lab.start(sequence(abc[:1]), 0.5)
    lab.delay = slow(Stop, 1.0)
    lab.cancel(goal)
    assert lab.result(goal).code == Code.CANCELED and gap(lab.stream[-1], abc[0].goal)[0] < 1e-5


def test_a_defect_during_a_motion_brakes_before_it_is_reported(lab, long, monkeypatch):
    goal = lab.start(sequence(long), 0.3)
    monkeypatch.setattr("pose_dmp_ros.executive.live.changes.move_goal", lambda *_: 1 / 0)
    assert not lab.change(events.MoveGoal, 0, END_OF_LONG).success
    assert lab.result(goal).code == Code.INTERNAL_ERROR and not lab.merger.streamer.running
    assert_braked_on_the_path(lab)


def test_a_withdrawal_does_not_outlast_the_client_of_a_killed_sequencer(lab, long):
    lab.start(sequence(long), 0.8)
    lab.restart("sequencer")
    lab.arm.held, lab.arm.pose = True, HOME.tolist()
    lab.wait(4)
    assert lab.merger.streamer.run.fault.code == Code.TRACKING_ERROR
    assert not lab.merger.streamer.running and lab.stream[-1][1] > 0.1
    assert_sound(lab)
