"""Grippers that are formulas, and that report as their servers' source reads."""

import math

from pose_dmp_ros.executive.gripper.moves import Report
from pose_dmp_ros.executive.gripper.settings import GripperSettings

_SPEED = 0.1  # m/s


class Fingers:
    """`object_width` is what lies between them, or None. `pressing` says that it is held."""

    open_width = 0.08

    def __init__(self, object_width=0.03, **settings):
        self.settings = GripperSettings("fingers", self.kind, self.open_width, **settings)
        self.object_width, self.width, self.jammed = object_width, self.open_width, False
        self.commands, self.loosened = [], False
        self._target, self._age, self._still, self._result = self.width, 0.0, 0.0, None
        self._active = False

    @property
    def pressing(self):
        return self._target < self.width == self.object_width

    def command(self, width, _force):
        self.commands.append(width)
        self._age, self._still, self._result, self._first = 0.0, 0.0, None, self.width
        self._active = True
        self._aim(self._target_for(width))

    def report(self):
        return self._result

    def step(self, dt):
        inside = self.object_width is not None and self.object_width <= self.width
        end = min(max(self._target, self.object_width if inside else 0.0), self.open_width)
        before, way = self.width, 0.0 if self.jammed else _SPEED * dt
        self.width = end if abs(end - before) <= way else before + math.copysign(way, end - before)
        self._age, self._still = self._age + dt, (self._still + dt) * (self.width == before)
        if self._active and (result := self._judge(self.commands[-1])):
            self._result, self._active = result, False

    def _aim(self, target):
        held, self._target = self.pressing, target
        self.loosened |= held and not self.pressing

    def _target_for(self, width):
        return width


class Franka(Fingers):
    """A grasp closes until it meets something, and a failed one has no force."""

    kind = "franka"

    def _target_for(self, width):
        if abs(width - self.width) < 1e-4:
            return self._target
        return width if width > self.width else 0.0

    def _judge(self, asked):
        if self._still > 0.02:
            reached = abs(self.width - asked) < 0.005
            if not reached:
                self._aim(self.width)
            return Report(reached, False, self.width, self._first)


class Parallel(Fingers):
    """ros2_controllers: success within the default goal_tolerance, while the fingers still move."""

    kind, tolerance = "parallel", 0.02

    def _judge(self, asked):
        if abs(self.width - asked) < self.tolerance:
            return Report(True, False, self.width)
        if self._still > 0.2:
            return Report(False, True, self.width)


class Robotiq(Fingers):
    """Its driver reports no velocity, so every move counts as stalled after 50 ms."""

    kind, open_width = "parallel", 0.085

    def _judge(self, asked):
        if abs(self.width - asked) < 0.002:
            return Report(True, False, self.width)
        if self._age > 0.05:
            return Report(True, True, self.width)


class XArm(Fingers):
    """It succeeds wherever the fingers stop, and never reports a stall."""

    kind, open_width = "gripper_command", 0.085

    def _judge(self, _asked):
        if self._still > 0.1:
            return Report(True, False, self.width, self._first)


KINDS = (Franka, Parallel, Robotiq, XArm)
