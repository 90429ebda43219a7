"""The lab with an arm that is sent its joints."""

from dataclasses import replace

import numpy as np
from example_arms import PANDA_READY, UR5_READY, example_arm
from formula_servo import FormulaServo, ForwardController, TrajectoryController, rates_of
from lab import Lab
from synthetic import HOME

from pose_dmp_ros.planning.checks.reach.starts import walked_to
from pose_dmp_ros.streaming.guards.measured_joints import MeasuredJoints
from pose_dmp_ros.streaming.outputs.horizon import PAST, PERIOD
from pose_dmp_ros.streaming.settings import JOINT_TRAJECTORY, RunSettings
from pose_dmp_ros.world.robot.solver import Solver
from pose_dmp_ros.world.world import World

READY = {"panda": PANDA_READY, "ur5": UR5_READY}


def joints_at(name, pose=HOME):
    start = walked_to(Solver(example_arm(name)), READY[name], np.array(pose))
    assert start.reached
    return start.joints


class JointLab(Lab):
    """`commands` has what the controller gave the servos, at every tick."""

    def __init__(self, output, name="ur5", joints=None, settings=None, fingers=None, world=None):
        settings = replace(settings or RunSettings(0.004), output=output)
        self.trajectories = output == JOINT_TRAJECTORY
        self.world = world or World(arm=example_arm(name))
        joints = joints_at(name) if joints is None else joints
        Lab.__init__(
            self,
            replace(settings, period=PERIOD) if self.trajectories else settings,
            FormulaServo(self.world.arm, joints),
            fingers,
            self.world,
        )
        self.controller = (TrajectoryController if self.trajectories else ForwardController)(joints)
        self.commands, self.slider, self._ticked = [np.array(joints)], 1.0, 0.0

    def new_merger(self):
        self.joints = MeasuredJoints()
        return super().new_merger()

    def step_merger(self):
        """As the merger's loop and its output do."""
        streamer = self.merger.streamer
        if self.now < self.frozen["merger"]:
            return None
        if streamer.running and self.now - self._ticked > 0.03:
            streamer.run.interrupted()
        self._ticked = self.now
        if (setpoint := super().step_merger()) and not self.trajectories:
            self.controller.take(streamer.run.command)
        elif setpoint and (points := streamer.run.points()) is not None:
            self.controller.take(self.now + PERIOD * (np.arange(len(points)) - PAST), points)
            streamer.run.note_sent(points)
        return setpoint

    def turn(self):
        self.do_what_is_due()
        dt = self.run_settings.period
        if not self.silent:
            self.joints.receive(self.world.arm.joint_names, self.arm.reported, (), self.now)
        self.joints.speed_scaling = self.slider
        setpoint = self.tick(None if self.silent else self.arm.pose)
        # Between two points, so that the speeds and accelerations count too.
        self.commands.append(command := self.controller.command(self.now + 0.3 * dt))
        self.stream.append(self.arm.pose_at(command))
        if self.slider:
            self.arm.step(command, dt)
        if self.fingers:
            self.fingers.step(dt)
        return setpoint

    @property
    def bounds(self):
        """Speeds from the URDF, and the documented defaults, unless the limits are lower."""
        limits, speeds = self.run_settings.limits, self.world.arm.max_speeds
        rows = (
            limits.joint_speed or speeds,
            limits.joint_acceleration or 10,
            limits.joint_jerk or 1e3,
        )
        return np.array(np.broadcast_arrays(np.minimum(speeds, rows[0]), *rows[1:]))

    def assert_within_limits(self, commands=None, at_rest=(True, True)):
        commands = self.commands if commands is None else commands
        shares = rates_of(commands, self.run_settings.period, at_rest) / self.bounds
        assert shares.max() <= 1, f"{shares.max(axis=1)} is over the joints' limits"
        arm = self.world.arm
        assert (arm.lower <= commands).all() and (commands <= arm.upper).all(), "a joint's stop"
