"""Obstacles that a goal brings, and those that come while it runs."""

from pathlib import Path

import numpy as np
import pytest
from formula_fingers import Franka
from lab import Lab, sequence, task_of
from synthetic import HOME, assert_within_limits, gap

from pose_dmp_ros.executive.events import SetObstacle
from pose_dmp_ros.faults import Code
from pose_dmp_ros.files.cell import cell_from
from pose_dmp_ros.world.world import World

pytest.importorskip("pinocchio")


def ball(y, x=0.4):
    return {"sphere": 0.02, "pose": [x, y, 0.4]}


def nearest(lab, y):
    return np.linalg.norm(np.array(lab.stream)[:, :3] - ball(y)["pose"], axis=1).min() - 0.02


def test_a_goals_obstacle_is_refused_or_avoided_where_tf_has_it(lab, long):
    lab.frames["marker"] = np.array([0.4, 0.15, 0.4, 0, 0, 0, 1])
    obstacles = {"ball": {"sphere": 0.02, "pose": "marker"}}
    assert lab.run(sequence(long, obstacles=obstacles)).code == Code.COLLISION and not lab.stream
    outcome = lab.run(sequence(long, obstacles=obstacles, avoid=True))
    assert outcome.code == Code.SUCCESS and "no URDF" in outcome.warnings[0]
    assert nearest(lab, 0.15) >= 0.02


@pytest.mark.parametrize("timing", ["demonstrated", "fastest"])
def test_one_that_is_added_and_moved_bends_the_rest(lab, long, timing):
    goal = lab.start(sequence(long, avoid=True, timing=timing, time_scale=2.5))
    lab.delay = lambda command: 0.1 * getattr(command, "brief", False)
    assert lab.change(SetObstacle, "ball", ball(0.2, x=0.6)).success
    assert lab.change(SetObstacle, "ball", ball(0.22)).success
    assert lab.result(goal).code == Code.SUCCESS and nearest(lab, 0.22) >= 0.02
    assert (gap(lab.stream[-1], long[0].goal) < 1e-5).all()
    assert_within_limits(lab.stream, lab.run_settings.period)


@pytest.mark.parametrize(
    ("avoid", "ahead", "planning", "words"),
    [
        (False, 0.1, 0.0, "into 'ball'"),
        (True, 0.065, 0.0, "'ball'"),
        (True, 0.15, 30.0, "no time left"),
        (True, None, 0.0, "the goal of step 0"),
    ],
)
def test_the_arm_brakes_before_one_that_it_cannot_go_round(
    lab, long, avoid, ahead, planning, words
):
    goal, delays = lab.start(sequence(long, avoid=avoid), 0.3), iter([0.0, planning])
    lab.delay = lambda command: next(delays, 0.0) if getattr(command, "brief", False) else 0.0
    y = 0.3 if ahead is None else lab.stream[-1][1] + ahead
    answer = lab.change(SetObstacle, "ball", ball(y))
    assert not answer.success and words in answer.message
    assert lab.result(goal).code == Code.COLLISION and nearest(lab, y) > 0.01
    assert_within_limits(lab.stream, lab.run_settings.period)


def test_a_bad_one_or_one_that_is_behind_changes_nothing(lab, long):
    goal = lab.start(sequence(long), 0.5)
    assert "radius" in lab.change(SetObstacle, "", {"sphere": 0, "pose": [0, 0, 0]}).message
    assert "no obstacle 'ball'" in lab.change(SetObstacle, "ball", None).message
    assert lab.change(SetObstacle, "ball", ball(0.0)).success
    assert lab.change(SetObstacle, "ball", None).success
    assert lab.result(goal).code == Code.SUCCESS


def test_a_retry_remembers_what_was_put_down():
    bar = {"box": [0.3, 0.03, 0.02], "pose": HOME[:3].tolist(), "mass": 0.1}
    lab = Lab(fingers=Franka(0.03), world=World(cell=cell_from({"bodies": {"bar": bar}}, Path())))
    steps = [{"gripper": 0.08}, {"gripper": 0.03}, {"move_by": [0, 0.2, 0]}, {"gripper": 0.08}]
    steps += [{"move_by": [0, 0, 0.15]}, {"move_by": [0, -0.2, 0], "gripper": 0.03, "retries": 1}]
    goal = lab.submit(task_of([], [*steps, {"move_by": [0.12, 0, -0.15]}]))  # where the bar was
    lab.until(lambda: len(lab.grips) == 3 and lab.fingers.width > 0.07)
    lab.fingers.object_width = None
    lab.until(lambda: len(lab.grips) == 5 and lab.fingers.width > 0.07)
    lab.fingers.object_width = 0.03
    assert lab.result(goal).code == Code.SUCCESS, lab.outcomes[goal].message
