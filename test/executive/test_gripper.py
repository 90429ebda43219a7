"""The gripper's work, against fingers that report as each real server does."""

import math
from dataclasses import replace

import numpy as np
import pytest
from formula_fingers import KINDS, Franka, Parallel, Robotiq, XArm
from lab import Lab, sequence, task_of
from object_scenes import among, at
from synthetic import HOME, assert_within_limits, chain, distance_from_line, gap, move, shifted

from pose_dmp_ros import learn
from pose_dmp_ros.executive import commands, events
from pose_dmp_ros.faults import Code
from pose_dmp_ros.learning.gripper import Grip

every_gripper = pytest.mark.parametrize("kind", KINDS)
NUDGE = learn(move(HOME, (0.005, 0, 0), duration=0.3), "nudge")
GRASP, RELEASE = Grip(0.08, 0.04, False), Grip(0.04, 0.08, False)
CLOSE, OPEN = Grip(0.0, 1.0, True), Grip(1.0, 0.0, True)


def do(lab, *grips, **options):
    return lab.run(sequence([replace(NUDGE, grip=grip) for grip in grips], **options))


def fault_of(outcome):
    assert outcome.code == Code.GRIPPER_FAULT
    return outcome.message


@every_gripper
@pytest.mark.parametrize(("grasp", "release"), [(GRASP, RELEASE), (CLOSE, OPEN)])
def test_the_arm_goes_on_only_once_the_fingers_rest(kind, grasp, release):
    lab = Lab(fingers=kind(0.042))
    assert do(lab, grasp).code == Code.SUCCESS
    assert (lab.fingers.width, lab.fingers.pressing) == (0.042, True)
    assert do(lab, release).code == Code.SUCCESS
    assert lab.fingers.width >= 0.079


@every_gripper
@pytest.mark.parametrize("grip", [GRASP, CLOSE, Grip(0.08, 0.004, False)])
def test_a_grasp_on_nothing_is_a_fault_that_leaves_the_fingers(kind, grip):
    lab = Lab(fingers=kind(None))
    assert "closed on nothing" in fault_of(do(lab, grip, RELEASE))
    assert len(set(lab.fingers.commands)) == 1


@pytest.mark.parametrize("kind", [Parallel, Robotiq, XArm])
def test_a_thin_object_is_found_and_an_odd_width_is_told(kind):
    assert do(Lab(fingers=kind(0.006)), Grip(0.08, 0.006, False)).code == Code.SUCCESS
    outcome = do(Lab(fingers=kind(0.06)), GRASP)
    assert outcome.code == Code.SUCCESS and "at 60.0 mm, not at 40.0 mm" in outcome.message


@every_gripper
def test_fingers_that_were_shown_shut_need_no_object(kind):
    lab = Lab(fingers=kind(None))
    assert do(lab, Grip(0.08, 0.0005, False)).code == Code.SUCCESS and lab.fingers.width < 0.001


@every_gripper
def test_a_hand_that_was_shut_already_has_grasped_nothing(kind):
    lab = Lab(fingers=kind(None))
    do(lab, Grip(0.08, 0.0, False))
    lab.fingers.object_width = 0.04
    assert "nothing" in fault_of(do(lab, GRASP))


def test_the_franka_hand_fails_an_object_of_another_width():
    lab = Lab(fingers=Franka(0.046))
    assert "at 46.0 mm; the step expects an object of 40.0 mm" in fault_of(do(lab, GRASP))
    assert lab.fingers.commands == [0.04]


@every_gripper
def test_fingers_that_do_not_move_are_a_fault_either_way(kind):
    lab = Lab(fingers=kind(0.04))
    lab.fingers.jammed = True
    assert "did not close" in fault_of(do(lab, GRASP))
    lab.fingers.jammed = False
    do(lab, GRASP)
    lab.fingers.jammed = True
    assert "80.0 mm" in fault_of(do(lab, RELEASE))


def test_a_server_that_is_missing_silent_or_slow():
    assert "none is set up" in fault_of(do(Lab(), GRASP))
    for lost, words in ((commands.FindGripper, "no server"), (commands.MoveFingers, "not answer")):
        lab = Lab(fingers=Franka(0.04))
        lab.delay = lambda command, lost=lost: math.inf if isinstance(command, lost) else 0.0
        assert words in fault_of(do(lab, GRASP))
        assert bool(lab.stream) == (lost is commands.MoveFingers)
    for kind in (Franka, Robotiq):
        assert "within 0.3 s" in fault_of(do(Lab(fingers=kind(0.04, timeout=0.3)), GRASP))


def test_what_the_gripper_cannot_do_is_refused_before_anything_moves():
    lab = Lab(fingers=Franka())
    assert "opens only to 0.08" in fault_of(do(lab, Grip(0.14, 0.1, False)))
    assert "must be 0 or 1" in fault_of(do(lab, Grip(0.0, 0.5, True)))
    assert not lab.stream


@every_gripper
@pytest.mark.parametrize("restart", [False, True])
@pytest.mark.parametrize("width", [0.037, 0.04, 0.043])
def test_nothing_but_a_release_loosens_a_grasp(kind, restart, width):
    lab = Lab(fingers=kind(width))
    do(lab, GRASP)
    if restart:
        lab.restart("sequencer")
    for grip in (Grip(0.04, None, False), Grip(0.04, 0.04, False), Grip(1.0, None, True)):
        assert do(lab, grip, set_start_gripper=True).code == Code.SUCCESS
    goal = lab.start(sequence([replace(NUDGE, grip=RELEASE)], set_start_gripper=True), 0.5)
    assert lab.fingers.pressing and not lab.fingers.loosened
    assert lab.result(goal).code == Code.SUCCESS and not lab.fingers.pressing


@every_gripper
def test_a_new_sequencer_keeps_a_grasp_without_the_grippers_joint(kind):
    lab = Lab(fingers=kind(0.039))
    lab.publishes_fingers = False
    do(lab, GRASP)
    lab.restart("sequencer")
    assert do(lab, Grip(0.04, None, False), set_start_gripper=True).code == Code.SUCCESS
    assert lab.fingers.pressing and not lab.fingers.loosened


@every_gripper
@pytest.mark.parametrize(
    ("shut", "grip", "end"),
    [
        (False, Grip(0.05, None, False), 0.05),
        (True, Grip(0.05, None, False), 0.05),
        (True, Grip(0.08, None, False), 0.08),
        (False, Grip(1.0, None, True), 0.0),
    ],
)
def test_an_empty_hand_is_set_to_the_first_opening_from_either_side(kind, shut, grip, end):
    lab = Lab(fingers=kind(None))
    if shut:
        do(lab, Grip(0.08, 0.0, False))
    assert do(lab, grip, set_start_gripper=True).code == Code.SUCCESS
    assert lab.fingers.width == pytest.approx(end, abs=0.002)


@every_gripper
def test_a_cancel_during_a_grasp_leaves_the_object_held(kind, pick, place):
    lab = Lab(fingers=kind(0.04))
    goal = lab.submit(sequence([pick, place]))
    lab.until(lambda: lab.fingers.commands)
    lab.cancel(goal)
    assert lab.result(goal).code == Code.CANCELED and lab.fingers.pressing


def test_a_cancel_sends_no_second_command_to_reach_the_start_opening():
    lab = Lab(fingers=Franka(None))
    goal = lab.submit(sequence([replace(NUDGE, grip=Grip(0.05, 0.03, False))], set_start_gripper=1))
    lab.until(lambda: lab.fingers.commands)
    lab.cancel(goal)
    assert lab.result(goal).code == Code.CANCELED and lab.fingers.commands == [0.05]


def test_the_guards_are_active_while_the_gripper_works(pick, place):
    lab = Lab(fingers=Franka(0.04))
    goal = lab.submit(sequence([pick, place]))
    lab.until(lambda: lab.fingers.commands)
    lab.arm.held, lab.arm.pose = True, shifted(pick.goal, (0, 0, 0.07)).tolist()
    assert lab.result(goal).code == Code.TRACKING_ERROR and lab.fingers.pressing


def test_a_status_that_waited_in_a_frozen_sequencer_opens_nothing():
    lab = Lab(fingers=Franka(0.04))
    goal = lab.start(sequence([replace(NUDGE, grip=RELEASE)]), 0.5)
    lab.freeze("sequencer", 1.2)
    lab.wait(0.7)
    assert lab.merger.streamer.run.holding == 0
    lab.restart("merger")
    assert lab.result(goal).code == Code.NODE_LOST and not lab.fingers.commands


@every_gripper
def test_an_object_that_slips_out_ends_the_goal(kind, pick, place):
    lab = Lab(fingers=kind(0.04))
    goal = lab.start(sequence([pick, place]), 0.55)
    lab.fingers.object_width = 0.037  # it may yield a little
    lab.wait(0.2)
    assert goal not in lab.outcomes
    lab.fingers.object_width = None
    assert "in step 1 ('place'): the object has slipped out" in fault_of(lab.result(goal))
    assert 0.08 not in lab.fingers.commands
    assert_within_limits(lab.stream, lab.run_settings.period)


@pytest.mark.parametrize("slips", [True, False])
def test_a_slip_on_a_gripper_that_reports_only_its_moves_shows_at_the_release(pick, place, slips):
    lab = Lab(fingers=XArm(0.04))
    goal = lab.start(sequence([pick, place]), 0.55)
    lab.publishes_fingers, sent = False, len(lab.fingers.commands)
    lab.fingers.object_width = None if slips else 0.04
    lab.until(lambda: len(lab.fingers.commands) > sent)
    lab.publishes_fingers = True
    outcome = lab.result(goal)
    assert "has slipped out" in fault_of(outcome) if slips else outcome.code == Code.SUCCESS


@pytest.mark.parametrize("carries", [True, False])
def test_an_object_lost_between_goals_matters_only_to_one_that_carries_it(pick, place, carries):
    lab = Lab(fingers=Franka(0.04))
    lab.run(sequence([pick]))
    lab.fingers.object_width = None
    lab.wait(1)
    outcome = lab.run(sequence([place if carries else replace(place, grip=None)]))
    assert outcome.code == (Code.GRIPPER_FAULT if carries else Code.SUCCESS)


def test_a_joint_that_never_showed_the_grasp_is_not_believed(pick, place):
    lab = Lab(fingers=Franka(0.04))
    lab.publishes_fingers = False
    goal = lab.submit(sequence([pick, place]))
    lab.until(lambda: lab._events.append(events.FingersMeasured(0.0)) or goal in lab.outcomes)
    assert lab.outcomes[goal].code == Code.SUCCESS


BLOCK = at(0.45, 0.1, 0.15)
DOWN, UP = among(chain([((0.05, 0.1, -0.25), (0, 0, 0)), ((0, 0, 0.15), (0, 0, 0))]), block=BLOCK)
FETCH = [replace(DOWN, name="pick", grip=GRASP), replace(UP, name="lift")]


@every_gripper
def test_a_retry_opens_backs_out_looks_again_and_grasps(kind):
    lab, moved = Lab(fingers=kind(None)), shifted(BLOCK, (0.03, -0.02, 0))
    lab.frames["marker"] = BLOCK
    steps = [{"primitive": "pick", "retries": 2}, "lift"]
    goal = lab.submit(task_of(FETCH, steps, objects={"block": "marker"}))
    lab.until(lambda: 0.08 in lab.fingers.commands)
    opened = len(lab.stream)
    lab.until(lambda: lab.arm.pose[2] > 0.2)
    assert lab.fingers.width >= 0.079
    lab.frames["marker"], lab.fingers.object_width = moved, 0.04
    assert lab.result(goal).code == Code.SUCCESS and lab.fingers.pressing
    assert gap(lab.grips[-1][1], shifted(DOWN.goal, (0.03, -0.02, 0)))[0] < 1e-4
    out = np.array(lab.stream)[opened:, :3]
    out = out[: out[:, 2].argmax()]
    assert distance_from_line(out, np.linspace(HOME[:3], DOWN.goal[:3], 100)) < 2e-4
    assert np.linalg.norm(out[-1] - HOME[:3]) < 1e-4
    assert_within_limits(lab.stream, lab.run_settings.period)
    told = [(each.index, each.retry) for each in lab.feedback[goal]]
    assert list(dict.fromkeys(told)) == [(0, 0), (0, 1), (1, 0)]
    assert lab.outcomes[goal].duration == pytest.approx(len(lab.stream) * 0.004)


def test_retries_run_out_and_are_not_spent_on_a_broken_gripper():
    steps = [{"move_by": [0, 0, 0.01]}, {"primitive": "pick", "retries": 2}, "lift"]
    lab = Lab(fingers=Franka(None))
    assert "step 1 ('pick') and 3 tries" in fault_of(lab.run(task_of(FETCH, steps)))
    assert lab.fingers.commands == [0.04, 0.08, 0.04, 0.08, 0.04]
    lab = Lab(fingers=Franka(0.04))
    lab.fingers.jammed = True
    assert "did not close" in fault_of(lab.run(task_of(FETCH, steps)))
    assert lab.fingers.commands == [0.04]


def test_a_gripper_step_is_retried_with_the_move_before_it():
    lab = Lab(fingers=Franka(None))
    goal = lab.submit(task_of([], [{"move_by": [0, 0, -0.05]}, {"gripper": 0.04, "retries": 1}]))
    lab.until(lambda: lab.fingers.width == 0.08 and len(lab.grips) == 2)
    lab.fingers.object_width = 0.04
    assert lab.result(goal).code == Code.SUCCESS
    assert (gap([pose for _, pose in lab.grips], shifted(HOME, (0, 0, -0.05))) < 1e-4).all()


def test_a_cancel_ends_the_retries():
    lab = Lab(fingers=Franka(None))
    goal = lab.submit(task_of(FETCH, [{"primitive": "pick", "retries": 5}]))
    lab.until(lambda: lab.fingers.commands)
    lab.cancel(goal)
    assert lab.result(goal).code == Code.CANCELED and lab.fingers.commands == [0.04]


@every_gripper
@pytest.mark.parametrize("grip", [GRASP, Grip(0.04, 0.04, False)])
def test_a_new_sequencer_that_grasps_again_keeps_the_grasp(kind, grip):
    lab = Lab(fingers=kind(0.038))
    do(lab, GRASP)
    lab.restart("sequencer")
    assert do(lab, grip).code == Code.SUCCESS
    assert lab.fingers.pressing and not lab.fingers.loosened
