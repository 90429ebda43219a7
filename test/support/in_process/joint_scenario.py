"""Random faulty runs on a joint controller. What it gives the servos is judged by differences."""

import math
from dataclasses import replace

import numpy as np
from joint_lab import JointLab
from scenario import FAULTS, USUAL, Scenario

from pose_dmp_ros.streaming.compensation.trim import TrimSettings
from pose_dmp_ros.streaming.settings import JOINT_POSITION, JOINT_TRAJECTORY


class JointScenario(JointLab, Scenario):
    def __init__(self, seed):
        Scenario.__init__(self, seed)
        random, settings = self.random, self.run_settings
        most = {
            "joint_speed": (random.uniform(0.5, 3),),
            "joint_acceleration": (random.uniform(3, 20),),
            "joint_jerk": (random.uniform(100, 2000),),
        }
        limits = replace(
            settings.limits, **{k: v for k, v in most.items() if random.random() < 0.7}
        )
        stiff = {"lead_time": 0.0, "angular_lead_time": None, "trim": TrimSettings()}
        output, name = (
            random.choice([JOINT_POSITION, JOINT_TRAJECTORY]),
            random.choice(["panda", "ur5"]),
        )
        settings = replace(settings, limits=limits, **stiff)
        JointLab.__init__(self, str(output), name, settings=settings, fingers=self.fingers)
        self.arm.lag, self.arm.wraps = random.choice([0.0, 0.02, 0.06]), random.random() < 0.3
        self.delay, self.on_command = self.random_delay, self.check_command
        kinds = [*FAULTS, "slide", "slide", "protective_stop", "protective_stop"]
        self.events = [*USUAL, *random.choice(kinds, random.integers(1, 5))]
        self.counts[str(output)] += 1
        self.seen_joints = self.arm.joints

    def checked_turn(self):
        if not self.silent:
            self.seen_joints = self.arm.joints
        super().checked_turn()

    def take_on(self, run):
        self.start_joints = np.array(run.command)

    def check_start(self, _first, _run):
        """Where the arm is. Unless that is the last command too, the stream begins anew."""
        before, first = self.commands[-2:]
        assert np.abs(first - self.seen_joints).max() <= 0.0011, "it starts from nowhere"
        if np.abs(self.start_joints - before).max() > 1e-7:
            self.check_stream(to_rest=True, end=-1)
            self.commands.insert(-1, self.start_joints)  # the first is one period from there

    def check_stream(self, to_rest, end=None):
        """A trajectory controller comes to rest smoothly, whatever becomes of the merger."""
        if to_rest or not self.trajectories:
            commands = self.commands[self.checked : end]
            self.checked += len(commands)
            if commands:
                self.assert_within_limits(commands, (True, to_rest))

    def freeze(self):
        super().freeze()
        if self.frozen["merger"] > self.now and not self.trajectories:
            self.check_stream(to_rest=False)
            self.checked = max(self.checked - 1, 0)  # it has to go on from there, and from rest

    def restart(self):
        checked = self.checked
        super().restart()
        self.checked = checked if self.trajectories else self.checked

    def push(self, size=0.04):
        self.arm.held = True
        self.arm.place(self.arm.joints + self.random.normal(0, size, len(self.arm.joints)))

    def nan(self):
        self.arm.held, self.arm.pose = True, [math.nan] * 7

    def let_go(self):
        self.arm.held = False
        self.arm.place(self.arm.joints)

    def slide(self):
        self.slider = self.random.uniform(0.3, 1) if self.slider else 0.0

    def protective_stop(self):
        self.slider = 0.0
        self.counts["protective stops"] += 1
        self.later(2 * self.length(), lambda: setattr(self, "slider", 1.0))
