"""The clean-up on a formula arm: a grasp, a bend and a press, with each live feature added."""

from dataclasses import replace

import numpy as np
import pytest
import yaml
from formula_fingers import Franka
from formula_touch import SpringArm, contact_settings
from lab import Lab, task_of
from synthetic import assert_within_limits, shifted

from pose_dmp_ros.executive import events
from pose_dmp_ros.faults import Code
from pose_dmp_ros.files.cell import read_cell
from pose_dmp_ros.sim.built_in import CLEAN_UP, example_primitives, example_start
from pose_dmp_ros.streaming.settings import RunSettings
from pose_dmp_ros.world.world import World

pytest.importorskip("pinocchio")

SPONGE, TRAY = CLEAN_UP.shown_poses().values()
STIFFNESS, DT, ON_THE_TRAY = 2500.0, 0.004, 0.045  # the last is the tool's height there


class Kitchen(Lab):
    """A camera sees the sponge 0.1 s late, also in the gripper."""

    def __init__(self):
        arm = SpringArm(STIFFNESS, example_start("clean_up"), (0.02, 0.02))
        arm.table = lambda _: ON_THE_TRAY if arm.pose[1] > 0.1 else 0.0
        cell = read_cell(CLEAN_UP.cell)
        sponge = replace(cell.bodies["sponge"], pose=SPONGE)
        world = World(cell=replace(cell, bodies={**cell.bodies, "sponge": sponge}))
        settings = RunSettings(DT, contact=contact_settings(STIFFNESS, sensor=False))
        super().__init__(settings, arm, Franka(0.04), world)
        self.frames["marker"], self.forces = SPONGE, []

    def turn(self):
        if self.fingers.pressing:
            seen = np.append(np.subtract(self.stream[-25][:3], (0, 0, 0.008)), SPONGE[3:])
            self.frames["marker"] = seen
        self.forces.append(-self.arm.force[2])
        return super().turn()

    def clean_up(self, until, **options):
        data = yaml.safe_load(CLEAN_UP.task.read_text()) | options
        goal = self.submit(task_of(example_primitives("clean_up"), **data))
        self.until(lambda: until() or goal in self.outcomes)
        return goal

    def carrying(self):
        return self.fingers.pressing and self.arm.pose[2] > 0.15

    def wiping(self):
        return self.forces and self.forces[-1] > 9 and self.arm.pose[1] > 0.24

    def assert_done(self, goal, back_at=SPONGE):
        assert self.result(goal).code == Code.SUCCESS, self.outcomes[goal].message
        assert self.grips[-1][1][:2] == pytest.approx(back_at[:2], abs=0.002)
        assert np.median([force for force in self.forces if force > 1]) == pytest.approx(10, abs=1)
        assert_within_limits(self.stream, DT)


def test_an_object_in_the_gripper_is_not_followed_but_put_back():
    lab = Kitchen()
    lab.assert_done(lab.clean_up(lab.carrying, objects={"sponge": "marker"}, follow_objects=True))


def test_the_tray_and_the_place_to_put_back_move_while_the_sponge_is_carried():
    lab, elsewhere = Kitchen(), shifted(SPONGE, (-0.04, -0.05, 0))
    goal = lab.clean_up(lab.carrying)
    assert "at the gripper" in lab.change(events.MoveObject, "sponge", lab.frames["marker"]).message
    assert lab.change(events.MoveObject, "tray", shifted(TRAY, (0.03, 0.02, 0))).success
    lab.until(lab.wiping)
    assert lab.change(events.MoveObject, "sponge", elsewhere).success
    # The sponge is still known to be in the gripper, so this is in its way and not in the tool's.
    ball = {"sphere": 0.01, "pose": shifted(elsewhere, (0.05, 0, 0.02))[:3].tolist()}
    answer = lab.change(events.SetObstacle, "ball", ball)
    assert "'sponge', in the gripper" in answer.message and "no bend helps" in answer.message
    assert lab.result(goal).code == Code.COLLISION
    assert lab.fingers.pressing and max(lab.forces[-10:]) < 0.5


def test_a_missed_grasp_is_retried_and_the_rest_still_goes_round_and_presses():
    lab, steps = Kitchen(), [{"primitive": "take", "retries": 1}, *CLEAN_UP.ids[1:]]
    lab.fingers.object_width = None
    goal = lab.clean_up(lambda: 0.08 in lab.fingers.commands and lab.arm.pose[2] > 0.1, steps=steps)
    lab.fingers.object_width = 0.04
    lab.assert_done(goal)
    stream = np.array(lab.stream)
    beside = stream[np.abs(stream[:, 1] + 0.02) < 0.035]
    assert ((np.abs(beside[:, 0] - 0.5) > 0.09) | (beside[:, 2] > 0.29)).all()


def test_a_slip_during_the_wipe_takes_the_force_away():
    lab = Kitchen()
    goal = lab.clean_up(lab.wiping)
    lab.fingers.object_width = None
    assert "in step 2 ('scrub'): the object has slipped out" in lab.result(goal).message
    assert max(lab.forces[-10:]) < 0.5
