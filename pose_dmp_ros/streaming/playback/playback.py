"""Play a plan at a speed scale, within the limits: ramp the speed, stand at holds, take changes."""

from math import ceil, hypot, inf
from typing import NamedTuple

from ...errors import PoseDmpError
from ...faults import Code, Fault
from ...geometry.pose import Floats
from ...planning.program import Program, Revision
from ...planning.rollout.integrator import REST, Integrator
from ...planning.rollout.measuring import slowdown_needed
from ...planning.rollout.spring import add
from ...world.limits import Limits
from .headroom import Headroom, checked_demands
from .holds import cut_at, hold_time, resumed
from .speed_ramp import SpeedRamp

_CREEPING = 0.04  # of the speed limits


class Prepared(NamedTuple):
    """A revision that only has to be taken over."""

    program: Program
    room: Headroom
    same_until: float


class Playback:
    def __init__(self, program: Program, limits: Limits, speed: float, dt: float) -> None:
        self._limits, self._dt = limits, dt
        self._check(program.peaks)
        self._program = program
        # Kept when the plan is revised: another step length would show as a jerk.
        self._parts = ceil(dt / program.longest_step)
        self.ramp = SpeedRamp(speed, Headroom(checked_demands(program), limits))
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
        self._check(program.peaks)
        delay = program.path.duration - self._program.path.duration
        room = self.ramp.room.with_demands(checked_demands(program), revision.same_until, delay)
        return Prepared(program, room, revision.same_until)

    def revise(self, revision: Prepared) -> None:
        if self.time > revision.same_until:
            raise PoseDmpError("too late: the motion has passed the point of change")
        if not self.ramp.adopt(revision.room, self.time, revision.same_until, self._dt):
            raise PoseDmpError("the speed is changing too fast to move a goal as well")
        self._program = revision.program
        if self.state.time < self._until:
            self._until = hold_time(self._program, self.next_hold)
            self.state.follow(cut_at(self._program, self._until))

    def _check(self, peaks: dict[str, float]) -> None:
        for name, needed in slowdown_needed(peaks, self._limits).items():
            if not (peaks[name] >= 0 and needed <= 1):
                raise Fault(Code.LIMIT_EXCEEDED, f"the plan breaks the merger's limits.{name}")
