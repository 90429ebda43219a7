"""The lab with an arm on a spring over a surface, and the steps that touch it."""

import math
from dataclasses import replace

import numpy as np
from formula_touch import Sensor, SpringArm, contact_settings
from lab import Lab, task_of
from synthetic import HOME, assert_within_limits

from pose_dmp_ros.streaming.compensation.trim import TrimSettings
from pose_dmp_ros.streaming.settings import RunSettings
from pose_dmp_ros.world.limits import Limits

STIFF, SOFT, DT = 2500.0, 400.0, 0.004
SURFACE = HOME[2] - 0.03
DOWN, UP = {"move_by": [0, 0, -0.03]}, {"move_to": [0.5, 0, HOME[2]]}
STROKE = {"move_by": [0.1, 0, 0], "press": [0, 0, -10]}
WIPE = [DOWN, STROKE, UP]
INSERT = {"move_by": [0, 0, -0.05], "press": [0, 0, -6], "search": 0.003}


class Bench(Lab):
    def __init__(
        self, stiffness=STIFF, off=0.0, slope=0.0, fingers=None, stated=None, limits=None, **sensor
    ):
        contact = contact_settings(stated or stiffness, **sensor)
        settings = RunSettings(DT, limits=limits or Limits(), contact=contact)
        if stiffness == SOFT:
            settings = replace(settings, lead_time=0.1, trim=TrimSettings(3.0))
        arm = SpringArm(stiffness, lags=(settings.lead_time or 0.02,) * 2)
        arm.table = lambda x: SURFACE + off + slope * (x - HOME[0])
        super().__init__(settings, arm, fingers)
        self.sensor, self.as_published, self.rows = Sensor(DT), lambda force: force, []
        self.wait(0.1)

    def turn(self):
        if force := self.sensor.read(self.arm.force):
            self.feel(self.as_published(force))
        self.rows.append((*self.arm.pose[:3], *self.arm.force))
        return super().turn()

    def do(self, steps, primitives=(), **options):
        return self.end(self.submit(task_of(primitives, steps, **options)))

    def end(self, goal):
        outcome = self.result(goal)
        self.wait(0.3)
        assert_within_limits(self.stream, DT)
        return outcome

    def pressing(self, first=-math.inf, last=math.inf):
        """The downward forces while x was in a range."""
        rows = np.array(self.rows)
        return -rows[(rows[:, 0] > first) & (rows[:, 0] < last), 5]

    def stroke(self):
        return self.pressing(0.405, 0.495)

    def start_wiping(self, **options):
        goal = self.submit(task_of([], WIPE, **options))
        self.until(lambda: self.arm.pose[0] > 0.42)
        return goal
