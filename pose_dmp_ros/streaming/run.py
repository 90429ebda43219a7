"""One guarded run of a plan. Whatever it is told, its setpoints keep to the limits."""

from dataclasses import dataclass, field
from math import ceil, isfinite
from typing import NamedTuple

from ..errors import PoseDmpError
from ..faults import Code, Fault
from ..geometry.pose import distance
from ..geometry.trajectory import Setpoint
from ..planning.figures import slowdown_needed
from ..planning.integrator import REST, Integrator
from ..planning.limits import Limits
from ..planning.plan import Plan
from ..planning.spring import add
from .lead import Lead, limits_before_lead
from .measured_pose import MeasuredPose
from .speed_ramp import Room, SpeedRamp
from .tracking import Tolerances, Tracking

_STEP_MARGIN = 1.1  # on the speed limits, in the last check of each setpoint


@dataclass(frozen=True)
class RunSettings:
    period: float = 0.001
    lead_time: float = 0.0
    limits: Limits = field(default_factory=Limits)
    tolerances: Tolerances = field(default_factory=Tolerances)

    @property
    def plan_limits(self) -> Limits:
        return limits_before_lead(self.limits, self.lead_time)


class Revision(NamedTuple):
    plan: Plan
    peaks: dict[str, float]
    room: Room
    same_until: float


class Run:
    def __init__(
        self, plan: Plan, peaks: dict[str, float], settings: RunSettings, speed: float = 1.0
    ) -> None:
        """`peaks` are the plan's, as `measure` gives them."""
        self._settings, self._plan_limits = settings, settings.plan_limits
        self._dt = settings.period
        self._check(peaks)
        self._peaks = peaks
        self._state = Integrator(plan)
        self._parts = ceil(self._dt / plan.longest_step)
        self._ramp = SpeedRamp(speed, Room(peaks, self._plan_limits))
        self._lead = Lead(settings.lead_time, self._dt) if settings.lead_time else None
        self._longest_steps = [_STEP_MARGIN * self._dt * v for v in settings.limits.bounds[0]]
        self.tracking = Tracking(settings.tolerances)
        self.setpoint = Setpoint(self._state.pose, REST)
        self.elapsed = 0.0
        self.fault: Fault | None = None
        self.ended = False

    @property
    def path_time(self) -> float:
        return self._state.time

    @property
    def speed_scale(self) -> float:
        return self._ramp.scale

    def stop(self, fault: Fault) -> None:
        """Brake along the path, then end. The first reason given is the one that is kept."""
        if self.fault is None and not self.ended:
            self.fault = fault

    def prepare(self, plan: Plan, peaks: dict[str, float], same_until: float) -> Revision:
        """The slow half of a change to a plan that is the present one up to a path time."""
        self._check(peaks)
        peaks = {name: max(value, peaks[name]) for name, value in self._peaks.items()}
        return Revision(plan, peaks, Room(peaks, self._plan_limits), same_until)

    def revise(self, revision: Revision) -> None:
        """The quick half, between two ticks."""
        if self.fault or self.ended:
            raise PoseDmpError("too late: the motion is ending")
        if self.path_time > revision.same_until:
            raise PoseDmpError("too late: the motion has passed the point of change")
        if not self._ramp.adopt(revision.room, self._dt):
            raise PoseDmpError("the speed is changing too fast to move a goal as well")
        self._peaks = revision.peaks
        self._state.follow(revision.plan)

    def tick(self, measured: MeasuredPose, speed: float) -> Setpoint:
        """The next setpoint, at a requested speed scale from 0 to 1."""
        state, dt = self._state, self._dt
        arrived = False
        if self.fault is None:
            self.fault = measured.fault
        if self.fault is None and measured.pose is not None:
            try:
                speed *= self.tracking.allowed_speed(state.pose, measured.pose, dt)
                arrived = state.at_rest_on_goal(dt) and self.tracking.arrived(dt)
            except Fault as fault:
                self.fault = fault

        step = self._ramp.advance(0.0 if self.fault else speed, dt) * dt / self._parts
        for _ in range(self._parts if step else 0):
            state.advance(step)
        pose, twist = state.pose, state.twist
        if self._ramp.scale != 1:
            twist = add(REST, twist, self._ramp.scale)
        if self._lead:
            pose, twist = self._lead.ahead(pose, twist)
        self.elapsed += dt

        metres, radians = distance(pose, self.setpoint.pose)
        most_metres, most_radians = self._longest_steps
        if not (metres <= most_metres and radians <= most_radians and isfinite(sum(twist))):
            # Only a defect gets here. Holding still is the one thing left that is safe.
            self.fault = Fault(Code.INTERNAL_ERROR, "a setpoint jumped, so it was not sent")
            pose, self.ended = self.setpoint.pose, True
        elif arrived or (self.fault and self._ramp.stopped):
            self.ended = self._lead is None or self._lead.settled
        self.setpoint = Setpoint(pose, REST if self.ended else twist)
        return self.setpoint

    def _check(self, peaks: dict[str, float]) -> None:
        for name, needed in slowdown_needed(peaks, self._plan_limits).items():
            if not (peaks[name] >= 0 and needed <= 1):
                raise Fault(Code.LIMIT_EXCEEDED, f"the plan breaks the merger's limits.{name}")
