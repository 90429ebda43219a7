"""Later visits to an object that has moved: each is bent in time, or the arm never gets there."""

from dataclasses import replace

import numpy as np
import pytest
from lab import Lab, sequence
from object_scenes import STILL, among, at
from synthetic import HOME, assert_within_limits, chain, shifted

from pose_dmp_ros import Limits
from pose_dmp_ros.executive import commands, events
from pose_dmp_ros.faults import Code
from pose_dmp_ros.streaming.settings import RunSettings

SHIFT = np.array([0.0, 0.03, -0.02])
POT = at(0.5, 0, 0.15)


def dip(depth=0.25):
    legs = [((0.1, 0, -depth), STILL), ((-0.1, 0, depth), STILL)]
    return among(chain(legs, duration=2.0), pot=POT)


def start_and_move(lab, steps, timing="demonstrated"):
    goal = lab.start(sequence(steps, timing=timing, stop_after=range(len(steps))))
    answer = lab.change(events.MoveObject, "pot", shifted(POT, SHIFT))
    assert answer.success, answer.message
    return goal


def bottoms(lab):
    """The lowest point of each time that the stream comes within the pot's radius."""
    positions = np.array(lab.stream)[:, :3]
    inside = np.flatnonzero(positions[:, 2] < 0.24)
    visits = np.split(positions[inside], np.flatnonzero(np.diff(inside) > 1) + 1)
    return np.array([each[each[:, 2].argmin()] for each in visits])


@pytest.mark.parametrize("timing", ["demonstrated", "fastest"])
def test_every_round_goes_to_the_new_place(timing):
    lab = Lab()
    lab.delay = lambda command: 0.1 * isinstance(command, commands.Compute)
    outcome = lab.result(start_and_move(lab, 6 * dip(), timing))
    assert outcome.code == Code.SUCCESS, outcome.message
    assert bottoms(lab) == pytest.approx(np.tile(POT[:3] + SHIFT, (6, 1)), abs=2e-4)
    assert_within_limits([HOME, *lab.stream], 0.004)


@pytest.mark.parametrize("timing", ["demonstrated", "fastest"])
def test_it_brakes_short_of_a_visit_that_was_not_bent_in_time(timing):
    lab = Lab()
    goal = start_and_move(lab, 6 * dip(), timing)
    lab.delay = lambda command: 60.0 * isinstance(command, commands.Compute)
    outcome = lab.result(goal)
    assert outcome.code == Code.GOAL_NOT_REACHED
    assert "'pot' was not bent to its new pose in time" in outcome.message
    assert bottoms(lab)[:, 1] == pytest.approx(SHIFT[1], abs=2e-4)
    assert_within_limits([HOME, *lab.stream], 0.004)


def test_a_later_visit_that_cannot_be_bent_fails_the_goal_with_the_cause():
    lab = Lab(replace(RunSettings(0.004), limits=Limits(workspace_min=(-1, -1, 0.11))))
    outcome = lab.result(start_and_move(lab, [*dip(), *dip(), *dip(0.28)]))
    assert outcome.code == Code.GOAL_NOT_REACHED
    assert "a later visit cannot follow the object 'pot'" in outcome.message
    assert "step 4 ('a') leaves the workspace" in outcome.message
    assert bottoms(lab)[:, 1] == pytest.approx([SHIFT[1]] * 2, abs=2e-4)
