"""An arm that is a formula, and the merger's motion code driving it."""

import math
from collections import deque

import numpy as np
from synthetic import HOME, assert_within_limits

from pose_dmp_ros import merge
from pose_dmp_ros.planning.program import Program, program_of
from pose_dmp_ros.streaming.guards.measured_pose import MeasuredPose
from pose_dmp_ros.streaming.run import Run
from pose_dmp_ros.streaming.settings import RunSettings
from pose_dmp_ros.streaming.streamer import Streamer


class FormulaArm:
    """A first-order lag, like D/K, that hangs `sag` below its target and cannot pass a table."""

    def __init__(self, pose=HOME, lags=(0.0, 0.0), sag=0.0):
        self.pose, self.lags, self.sag = [float(value) for value in pose], lags, sag
        self.held = False
        self.table = lambda x: -math.inf

    def step(self, target, dt):
        if self.held:
            return
        linear, angular = (dt / (lag + dt) for lag in self.lags)
        wanted = (target[0], target[1], target[2] - self.sag)
        x, y, z = (a + linear * (b - a) for a, b in zip(self.pose, wanted, strict=False))
        turn = [a + angular * (b - a) for a, b in zip(self.pose[3:], target[3:], strict=True)]
        norm = math.hypot(*turn)
        self.pose = [x, y, max(z, self.table(x)), *(value / norm for value in turn)]


class HeavyArm(FormulaArm):
    """Its position is a mass of 12 kg on 400 N/m and 40 Ns/m, which swings."""

    velocity = np.zeros(3)

    def step(self, target, dt):
        position = np.array(self.pose[:3])
        super().step(target, dt)
        force = 400 * (target[:3] - position) - 40 * self.velocity
        self.velocity = self.velocity + force / 12 * dt
        self.pose[:3] = (position + self.velocity * dt).tolist()


class Drive:
    """Keeps each setpoint and each pose of the arm, over all runs."""

    def __init__(self, arm=None, settings=None, pose_period=0.0, pose_delay=0.0):
        self.arm, self.settings = arm or FormulaArm(), settings or RunSettings()
        self.dt = self.settings.period
        self.measured = MeasuredPose("", 0.08, 0, "pose")
        self.streamer = Streamer(self.settings, self.measured)
        self.setpoints, self.poses = [], []
        self.silent = False
        self._every = max(round(pose_period / self.dt), 1)
        self._on_the_way = deque([self.arm.pose], round(pose_delay / self.dt) + 1)
        self.look()

    def look(self):
        self._on_the_way.extend([self.arm.pose] * len(self._on_the_way))
        self.measured.receive(self.arm.pose, "", 0, 0)

    def plan(self, primitives, strategy="bridge", **options):
        start, limits = self.streamer.start_pose(), self.settings.limits
        return merge(primitives, strategy, start=start, limits=limits, **options).plan

    def start(self, plan):
        program = plan if isinstance(plan, Program) else program_of(plan)
        self.run = Run(program, self.settings, self.streamer.speed)
        self.streamer.start(self.run)
        self.setpoints.append(self.run.setpoint.pose)
        self.poses.append(self.arm.pose)
        return self.run

    def go(self, seconds=60.0, until=lambda: False):
        """Until the run ends, at the latest."""
        for _ in range(round(seconds / self.dt)):
            if self.run.ended or until():
                break
            if not self.silent and len(self.poses) % self._every == 0:
                self.measured.receive(self._on_the_way[0], "", 0, 0)
            self.setpoints.append(self.streamer.tick().pose)
            self.arm.step(self.setpoints[-1], self.dt)
            self._on_the_way.append(self.arm.pose)
            self.poses.append(self.arm.pose)
        return self

    @property
    def target(self):
        return np.array(self.setpoints[-1])

    @property
    def code(self):
        assert self.run.ended
        return self.run.fault.code.name if self.run.fault else "SUCCESS"

    def assert_within_limits(self):
        assert_within_limits(self.setpoints, self.dt, self.settings.limits)
