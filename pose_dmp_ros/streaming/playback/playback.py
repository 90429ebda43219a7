"""Play a plan at a speed scale, within the limits: ramp the speed, stand at holds, take changes."""

from collections.abc import Iterator
from copy import copy
from math import ceil, hypot, inf
from typing import NamedTuple

import numpy as np

from ...errors import PoseDmpError
from ...faults import Code, Fault
from ...geometry.path import Path
from ...geometry.pose import Floats
from ...geometry.quaternion import Array
from ...planning.program import Program, Revision
from ...planning.rollout.integrator import REST, Integrator
from ...planning.rollout.measuring import slowdown_needed
from ...planning.rollout.spring import add
from ...world.limits import JOINT_RATES, Limits
from ...world.robot.joint_limits import commanded_limits
from .headroom import Headroom, checked_demands
from .holds import cut_at, hold_time, resumed
from .joint_curve import CurveReader
from .speed_ramp import SpeedRamp

_CREEPING = 0.04  # of the speed limits
_MOST_DEMANDED = 0.99  # of a joint's limits


class Prepared(NamedTuple):
    """A revision that only has to be taken over."""

    program: Program
    room: Headroom
    same_until: float


class Playback:
    def __init__(self, program: Program, limits: Limits, speed: float, dt: float) -> None:
        self._limits, self._dt = limits, dt
        self._program, self.joint_limits = program, program.joint_limits
        self._bounds, self._curve = np.array(limits.bounds), None
        if program.joint_curve:
            self.joint_limits = commanded_limits(program.joint_limits, limits)
            self._bounds = np.column_stack([self._bounds, *(j.bounds for j in self.joint_limits)])
            self._curve = CurveReader(program.joint_curve)
        # Kept when the plan is revised: another step length would show as a jerk.
        self._parts = ceil(dt / program.longest_step)
        self.ramp = SpeedRamp(speed, Headroom(self._checked(program), self._bounds))
        self.next_hold = 0
        self._until = hold_time(program, 0)
        self._standing = self._until == 0  # the hold is where the spring starts
        self.state = Integrator(cut_at(program, self._until))

    @property
    def time(self) -> float:
        return min(self.state.time, self._until)

    @property
    def before_hold(self) -> bool:
        return self._until < inf

    @property
    def joint_curve(self) -> Path:
        assert self._curve
        return self._curve.curve

    @property
    def joints(self) -> Floats:
        assert self._curve
        return self._curve.at(self.time)

    def braking(self) -> Iterator[Floats]:
        """The joints at each further step, if it were to stop from now on."""
        ramp, time, dt, curve = copy(self.ramp), self.time, self._dt, copy(self._curve)
        assert curve
        while not (ramp.stopped or self._standing) and time < min(
            self._until, curve.curve.duration
        ):
            time = min(time + dt * ramp.advance(0.0, time, dt), self._until)
            yield curve.at(time)

    def at_rest(self) -> bool:
        """On the next hold, or else on the last goal."""
        return self._standing or self.state.at_rest_on_goal(self._dt)

    @property
    def creeping(self) -> bool:
        twist, (linear, angular) = self.state.twist, self._limits.bounds[0]
        return hypot(*twist[:3]) < _CREEPING * linear and hypot(*twist[3:]) < _CREEPING * angular

    def advance(self, speed: float) -> tuple[Floats, Floats]:
        """The pose and the twist, one step on."""
        state, ramp, dt = self.state, self.ramp, self._dt
        time = state.time if state.time < self._until else self._until
        step = ramp.advance(speed, time, dt) * dt / self._parts
        if self._standing:
            return state.pose, REST
        for _ in range(self._parts if step else 0):
            state.advance(step)
        return state.pose, state.twist if ramp.scale == 1.0 else add(REST, state.twist, ramp.scale)

    def pass_hold(self) -> None:
        program, time = self._program, self._program.holds[self.next_hold]
        self.next_hold += 1
        self._until = hold_time(program, self.next_hold)
        self._standing = self._until <= time
        self.state = resumed(self.state, cut_at(program, self._until), time)

    def prepare(self, revision: Revision) -> Prepared:
        program = revision.applied_to(self._program)
        delay = program.path.duration - self._program.path.duration
        room = self.ramp.room.with_demands(self._checked(program), revision.same_until, delay)
        return Prepared(program, room, revision.same_until)

    def revise(self, revision: Prepared) -> None:
        if self.time > revision.same_until:
            raise PoseDmpError("too late: the motion has passed the point of change")
        if not self.ramp.adopt(revision.room, self.time, revision.same_until, self._dt):
            raise PoseDmpError("the speed is changing too fast to move a goal as well")
        self._program = revision.program
        if self._curve and revision.program.joint_curve:
            self._curve = CurveReader(revision.program.joint_curve)
        if self.state.time < self._until:
            self._until = hold_time(self._program, self.next_hold)
            self.state.follow(cut_at(self._program, self._until))

    def _checked(self, program: Program) -> Array:
        """Its demands."""
        peaks = program.peaks
        for name, needed in slowdown_needed(peaks, self._limits).items():
            if not (peaks[name] >= 0 and needed <= 1):
                raise Fault(Code.LIMIT_EXCEEDED, f"the plan breaks the merger's limits.{name}")
        demands = checked_demands(program)
        of_joints = demands[:, 1:].max(axis=0).reshape(4, -1)[:3, 2:]
        for order in np.flatnonzero((of_joints > _MOST_DEMANDED * self._bounds[:, 2:]).any(axis=1)):
            name = JOINT_RATES[order]
            raise Fault(Code.LIMIT_EXCEEDED, f"the plan breaks the merger's limits.{name}")
        return demands
