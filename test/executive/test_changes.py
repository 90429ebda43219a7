"""Live changes: whose they are, which one wins, and objects that are followed on TF."""

from dataclasses import replace

import numpy as np
import pytest
from formula_fingers import Franka
from lab import Lab, sequence
from object_scenes import errand
from synthetic import HOME, assert_within_limits, gap, shifted

from pose_dmp_ros.executive import commands
from pose_dmp_ros.executive.events import MoveGoal, MoveObject
from pose_dmp_ros.faults import Code
from pose_dmp_ros.learning.gripper import Grip
from pose_dmp_ros.streaming.protocol import Revise
from pose_dmp_ros.tasks.whereabouts import Whereabouts

ERRAND = errand()
ERRAND[2] = replace(ERRAND[2], grip=Grip(0.03, 0.08, False))
LID, SHIFT = ERRAND[0].objects["lid"], (0.05, 0, 0)


def released_at(lab):
    return lab.grips[-1][1]


def test_a_moved_goal_is_reached_and_a_refused_move_changes_nothing(lab, long):
    assert "no sequence is running" in lab.change(MoveGoal, 0, HOME).message
    goal, moved = lab.start(sequence(long, time_scale=1.5)), shifted(long[0].goal, SHIFT)
    assert lab.change(MoveGoal, 0, moved).success
    for step, pose, words in [
        (1, moved, "step is 1"),
        (0, [*HOME[:3], 0, 0, 0, 0], "quaternion"),
        (0, [np.inf, *HOME[1:]], "inf"),
        (0, shifted(HOME, (0, 0, 1)), "workspace"),
        (0, shifted(HOME, (-1.3, 0, 0)), "over the limit"),
    ]:
        answer = lab.change(MoveGoal, step, pose)
        assert not answer.success and words in answer.message
    lab.until(lambda: lab.feedback[goal][-1].progress > 0.95)
    assert "too late" in lab.change(MoveGoal, 0, long[0].goal).message
    assert lab.result(goal).code == Code.SUCCESS and (gap(lab.stream[-1], moved) < 1e-5).all()
    assert_within_limits(lab.stream, lab.run_settings.period)


@pytest.mark.parametrize("under_way", [False, True])
def test_a_change_for_one_goal_never_reaches_the_goal_that_preempted_it(lab, long, under_way):
    first, moved = lab.start(sequence(long)), shifted(long[0].goal, SHIFT)
    if under_way:
        lab.delay = lambda command: 1.0 * getattr(command, "brief", False)
        asker = lab.ask(MoveGoal, 0, moved)
    second = lab.start(sequence(long, start_mode=2, time_scale=2))
    if not under_way:
        asker = lab.ask(MoveGoal, 0, moved, goal=first)
    assert lab.result(second).code == Code.SUCCESS
    assert not lab.answers[asker].success and "has ended" in lab.answers[asker].message
    assert (gap(lab.stream[-1], long[0].goal) < 1e-5).all()


@pytest.mark.parametrize("rate", [10, 30, 100])
@pytest.mark.parametrize("cost", [0.01, 0.25])
def test_the_newest_pose_of_a_flood_wins(rate, cost):
    lab, random, asked = Lab(fingers=Franka()), np.random.default_rng(rate), {}
    lab.delay = lambda command: cost * isinstance(command, commands.Compute)
    goal = lab.start(sequence(ERRAND))
    while not lab.grips:
        shift = np.multiply(SHIFT, lab.now > 2.5) + random.normal(0, 0.001, 3)
        asked[lab.ask(MoveObject, "lid", shifted(LID, shift))] = lab.now
        lab.wait(1 / rate)
        assert all(lab.now - at < 2 for asker, at in asked.items() if asker not in lab.answers)
    assert gap(released_at(lab), shifted(ERRAND[2].goal, SHIFT))[0] < 0.003
    assert lab.result(goal).code == Code.SUCCESS and set(asked) == set(lab.answers)
    assert_within_limits(lab.stream, lab.run_settings.period)


def test_once_a_stream_has_ended_its_last_pose_counts_exactly():
    lab = Lab(fingers=Franka())
    goal = lab.start(sequence(ERRAND))
    for millimetres in range(21):
        lab.ask(MoveObject, "lid", shifted(LID, (0.001 * millimetres, 0, 0)))
        lab.wait(0.02)
    lab.result(goal)
    assert gap(released_at(lab), shifted(ERRAND[2].goal, (0.02, 0, 0)))[0] < 1e-4


def test_a_pose_that_was_overtaken_is_refused_and_an_odd_one_is_warned_of():
    lab = Lab(fingers=Franka())
    goal = lab.start(sequence(ERRAND, time_scale=3))
    assert lab.change(MoveObject, "lid", Whereabouts(shifted(LID, SHIFT), "", 100.2)).success
    assert "newer pose" in lab.change(MoveObject, "lid", Whereabouts(LID, "", 100.1)).message
    answer = lab.change(MoveObject, "lid", shifted(LID, (0, 0, 0.3), (3.0, 0, 0)))
    assert answer.success and "upside down" in answer.message
    lab.cancel(goal)
    lab.result(goal)
    odd = sequence(ERRAND, objects={"lid": shifted(LID, (0, 0, 0.3), (3.0, 0, 0))}, time_scale=3)
    outcome = lab.run(replace(odd, start_mode=2), plan_only=True)
    assert outcome.code == Code.SUCCESS and "upside down" in outcome.message


def test_a_change_that_the_merger_may_or_may_not_have_ends_the_goal(lab, long):
    goal = lab.start(sequence(long, time_scale=4))
    lab.delay = lambda call: 100.0 * isinstance(getattr(call, "command", None), Revise)
    assert not lab.change(MoveGoal, 0, shifted(long[0].goal, SHIFT)).success
    assert lab.result(goal).code == Code.NODE_LOST


def followed(follow=True):
    lab = Lab(fingers=Franka())
    lab.frames["marker"] = LID
    return lab, lab.start(sequence(ERRAND, objects={"lid": "marker"}, follow_objects=follow))


@pytest.mark.parametrize("follow", [True, False])
def test_an_object_on_tf_is_followed_if_that_is_asked_for(follow):
    lab, goal = followed(follow)
    lab.wait(2)
    lab.frames["marker"] = shifted(LID, SHIFT)
    assert (lab.result(goal).code, lab.outcomes[goal].message) == (Code.SUCCESS, "")
    assert gap(released_at(lab), shifted(ERRAND[2].goal, np.multiply(SHIFT, follow)))[0] < 1e-3


def test_an_object_that_cannot_be_followed_is_no_success():
    lab, goal = followed()
    lab.frames["marker"] = shifted(LID, (0, 0, -0.4))
    outcome = lab.result(goal)
    assert outcome.code == Code.GOAL_NOT_REACHED and not lab.grips
    assert "'lid' is 0.400 m" in outcome.message and "workspace" in outcome.message


def test_an_object_that_is_hidden_is_taken_to_stand_still():
    lab, goal = followed()
    del lab.frames["marker"]
    assert lab.result(goal).code == Code.SUCCESS and "not on TF" in lab.outcomes[goal].message
