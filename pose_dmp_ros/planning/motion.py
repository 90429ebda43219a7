"""A merged motion, to be stepped or rolled out."""

from __future__ import annotations  # keeps the signatures short in help()

import copy
import math
from array import array
from bisect import bisect

import numpy as np
from numpy.typing import ArrayLike

from ..errors import PoseDmpError, require_within
from ..geometry.trajectory import Setpoint, Trajectory
from .avoidance.clearing import Change, clearly_changed
from .changes.catching_up import backlog, caught_up
from .changes.goal_move import move_goal
from .changes.object_move import move_object
from .plan import Event, Plan
from .rollout.integrator import Integrator
from .steps.events import gripper_values
from .steps.placing import STANDING

MAX_ROLLOUT_SAMPLES = 20_000_000
_DT_RANGE = (1e-5, 10.0)


class Motion:
    """What `merge` returns. Take its setpoints one by one with `step`, or all with `rollout`."""

    def __init__(self, plan: Plan) -> None:
        self._state = Integrator(plan)
        self._follow(plan)
        self._dt = 0.0
        self._parts = 1
        self._time_before = 0.0
        self._waited = 0.0

    @property
    def plan(self) -> Plan:
        return self._plan

    @property
    def time(self) -> float:
        """On the path, which stands during a wait."""
        return self._state.time

    @property
    def done(self) -> bool:
        """Whether the motion has come to rest on its last goal. Further steps stay there."""
        return self._state.at_rest_on_goal(max(self._dt / self._parts, 1e-3))

    @property
    def events(self) -> tuple[Event, ...]:
        """What the gripper is set to, and after which steps."""
        return self.plan.events

    @property
    def due(self) -> tuple[Event, ...]:
        """The events that the latest `step` has reached. Wait for the gripper, then step on."""
        holds = self.plan.via_times[[event.step for event in self.events]]
        return self.events[bisect(holds, self._time_before) : bisect(holds, self.time)]

    def step(self, dt: float) -> Setpoint:
        """Advance by `dt` seconds.

        After `move_object`, it bends each later visit to the object as that comes near. If one
        cannot be bent, it raises PoseDmpError and stays where it is.
        """
        state = self._state
        if dt != self._dt:
            require_within("dt", dt, *_DT_RANGE)
            self._dt, self._parts = dt, math.ceil(dt / self.plan.longest_step)
        self._time_before = state.time
        for _ in range(self._parts):
            while state.time >= self._catch_up_at:
                self._follow(clearly_changed(caught_up, self._plan, state.time))
            if state.time < self._wait_from or not self._waits(dt / self._parts):
                state.advance(dt / self._parts)
        return Setpoint(state.pose, state.twist)

    def rollout(self, dt: float = 0.001) -> Trajectory:
        """The rest of the motion, from the present setpoint on. The motion itself stays put."""
        require_within("dt", dt, *_DT_RANGE)
        if (
            self.plan.path.duration + sum(wait.seconds for wait in self.plan.waits)
        ) / dt > MAX_ROLLOUT_SAMPLES:
            raise PoseDmpError(f"dt {dt} gives more than {MAX_ROLLOUT_SAMPLES} samples")
        twin = copy.copy(self)
        twin._state = copy.copy(self._state)
        path_times = array("d", [self.time])
        values = array("d", (*self._state.pose, *self._state.twist))
        while not twin.done:
            pose, twist = twin.step(dt)
            values.extend(pose)
            values.extend(twist)
            path_times.append(twin._state.time)
        rows = np.array(values).reshape(-1, 13)
        times = self.time + self._waited + dt * np.arange(len(rows))
        positions, orientations, linear, angular = np.split(rows, [3, 7, 10], axis=1)
        gripper = gripper_values(twin.plan, np.array(path_times))
        joints = None
        if (curve := twin.plan.joint_curve) and (arm := twin.plan.world.arm):
            columns = curve.derivative(np.array(path_times), 0).T
            joints = dict(zip(arm.joint_names, columns, strict=True))
        return Trajectory(times, positions, orientations, linear, angular, gripper, joints)

    def move_goal(self, step: int, goal: ArrayLike) -> None:
        """Give the running step or a later one (counted from 0) another goal pose.

        Raises PoseDmpError, and changes nothing, if it is too late or would break a limit.
        """
        self._change(lambda plan, time: move_goal(plan, step, goal, time))

    def move_object(self, name: str, pose: ArrayLike) -> None:
        """Bend the rest of the motion to an object's new pose. It refuses as `move_goal` does."""
        self._change(lambda plan, time: move_object(plan, name, pose, time))

    def _change(self, change: Change) -> None:
        self._follow(clearly_changed(change, self.plan, self.time))

    def _follow(self, plan: Plan) -> None:
        self._plan = plan
        self._state.follow(plan)
        self._catch_up_at = backlog(plan).due
        self._wait_from = 0.0  # so that the next step looks for the next wait

    def _waits(self, dt: float) -> bool:
        """In the middle of a wait's own step, where the spring is at rest."""
        total = 0.0
        for step, seconds in self._plan.waits:
            total += seconds
            if self._waited + dt / 2 < total:
                self._wait_from = self._plan.via_times[step] - STANDING / 2
                waits = self.time >= self._wait_from
                self._waited += dt * waits
                return waits
        self._wait_from = math.inf
        return False
