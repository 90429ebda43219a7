"""Play a plan at a speed scale, within the limits: ramp the speed, stand at holds, take changes."""

from math import ceil, hypot
from typing import NamedTuple

from numpy.typing import ArrayLike

from ..errors import PoseDmpError
from ..faults import Code, Fault
from ..geometry.pose import Floats
from ..planning.figures import slowdown_needed
from ..planning.integrator import REST, Integrator
from ..planning.limits import Limits
from ..planning.plan import Plan
from ..planning.spring import add
from .holds import Holds
from .room import Room, checked_demands
from .speed_ramp import SpeedRamp

_CREEPING = 0.04  # of the speed limits


class Revision(NamedTuple):
    plan: Plan
    room: Room
    parts: int
    same_until: float


class Playback:
    def __init__(
        self,
        plan: Plan,
        peaks: dict[str, float],
        demands: ArrayLike | None,
        limits: Limits,
        speed: float,
        dt: float,
    ) -> None:
        self._limits, self._dt = limits, dt
        self._check(peaks)
        self.state = Integrator(plan)
        self.holds = Holds(getattr(plan, "holds", ()))
        room = Room(checked_demands(demands, peaks), limits)
        self.ramp = SpeedRamp(min(speed, self.holds.allowed_speed(0.0)), room)
        self._parts = ceil(dt / plan.longest_step)

    @property
    def at_hold(self) -> bool:
        return self.ramp.stopped and self.holds.allowed_speed(self.state.time) == 0

    @property
    def creeping(self) -> bool:
        twist, (linear, angular) = self.state.twist, self._limits.bounds[0]
        return hypot(*twist[:3]) < _CREEPING * linear and hypot(*twist[3:]) < _CREEPING * angular

    def advance(self, speed: float) -> tuple[Floats, Floats]:
        """The pose and the twist, one step on."""
        state, ramp, dt = self.state, self.ramp, self._dt
        if state.time >= self.holds.near_from:
            speed = min(speed, self.holds.allowed_speed(state.time))
        step = ramp.advance(speed, state.time, dt) * dt / self._parts
        for _ in range(self._parts if step else 0):
            state.advance(step)
        return state.pose, state.twist if ramp.scale == 1 else add(REST, state.twist, ramp.scale)

    def prepare(
        self, plan: Plan, peaks: dict[str, float], same_until: float, demands: ArrayLike | None
    ) -> Revision:
        self._check(peaks)
        delay = plan.path.duration - self.state.plan.path.duration
        room = self.ramp.room.with_demands(checked_demands(demands, peaks), delay)
        parts = max(self._parts, ceil(self._dt / plan.longest_step))
        return Revision(plan, room, parts, same_until)

    def revise(self, revision: Revision) -> None:
        if self.state.time > revision.same_until:
            raise PoseDmpError("too late: the motion has passed the point of change")
        if not self.ramp.adopt(revision.room, self.state.time, revision.same_until, self._dt):
            raise PoseDmpError("the speed is changing too fast to move a goal as well")
        self.state.follow(revision.plan)
        self.holds.move_to(getattr(revision.plan, "holds", ()))
        self._parts = revision.parts

    def _check(self, peaks: dict[str, float]) -> None:
        for name, needed in slowdown_needed(peaks, self._limits).items():
            if not (peaks[name] >= 0 and needed <= 1):
                raise Fault(Code.LIMIT_EXCEEDED, f"the plan breaks the merger's limits.{name}")
