"""One guarded run of a plan. Whatever it is told, its setpoints keep to the limits."""

from collections import deque
from math import isfinite

from ..errors import PoseDmpError
from ..faults import Code, Fault
from ..geometry.pose import Floats, distance
from ..geometry.trajectory import Setpoint
from ..planning.program import Program, Revision
from ..planning.rollout.integrator import REST
from .compensation.compensation import Compensation
from .compensation.following import FollowingMeter
from .compensation.trim import Trim
from .guards.measured_pose import MeasuredPose
from .guards.tracking import Tracking
from .guards.withdrawal import METRES_PER_RADIAN, TRAIL_SPACING, Withdrawal, new_trail
from .playback.playback import Playback, Prepared
from .settings import RunSettings

_STEP_MARGIN = 1.1  # on the speed limits, in the last check of each setpoint
_MOST_UNATTENDED = 2.3  # s of withdrawal once a node is lost, before its client gives the goal up


class Run:
    def __init__(self, program: Program, settings: RunSettings, speed: float = 1.0) -> None:
        self._settings, self._dt = settings, settings.period
        self._playback = Playback(program, settings.limits, speed, self._dt)
        self._longest_steps = [_STEP_MARGIN * self._dt * v for v in settings.limits.bounds[0]]
        self._compensation: Compensation | None = None
        self._withdrawal: Withdrawal | None = None
        self._arrived = self._preempted = False
        self._since_trail = self._next_sample = 0.0
        self.tracking = Tracking(settings.tolerances, settings.lead_time)
        self.following = FollowingMeter()
        self.start = self._playback.state.pose
        self.arm: Floats | None = None  # as last measured
        self.elapsed = 0.0
        self.paused = False  # brake and wait, without a fault
        self.fault: Fault | None = None
        self.ended = False
        self.carry_on(settings.new_trim(), new_trail())

    @property
    def path_time(self) -> float:
        return self._playback.time

    @property
    def speed_scale(self) -> float:
        return self._playback.ramp.scale

    @property
    def holding(self) -> int | None:
        """The hold at which the arm has settled, and waits to be released."""
        waits = self._arrived and self._playback.before_hold and not self.fault
        return self._playback.next_hold if waits else None

    def carry_on(self, trim: Trim, trail: deque[Floats]) -> None:
        """Before the first tick, take over the trim and the setpoints of the runs before."""
        settings, first = self._settings, self.start
        if settings.trim.gain or any(settings.lead_times):
            self._compensation = Compensation(first, settings, trim)
            first = self._compensation.first
        self.trim, self.trail, self.setpoint = trim, trail, Setpoint(first, REST)
        trail.append(first)

    def release(self, index: int) -> None:
        """Go on from a hold. A repeat is ignored, as is a release that a fault has overtaken."""
        if self.fault or 0 <= index < self._playback.next_hold:
            return
        if index != self.holding:
            raise PoseDmpError(f"the motion is not waiting at hold {index}")
        self._playback.pass_hold()
        self.tracking.leave()
        self._arrived = False

    def stop(self, fault: Fault) -> None:
        """Brake along the path, then end. The first reason given is the one that is kept."""
        if self.fault is None and not self.ended:
            self.fault = fault
        self._preempted |= fault.code == Code.PREEMPTED

    def halt(self, fault: Fault) -> None:
        """End at once, for a stream that has broken off anyway."""
        if not self.ended:
            self.fault, self.ended = fault, True
            self.setpoint = Setpoint(self.setpoint.pose, REST)

    def prepare(self, revision: Revision) -> Prepared:
        """The slow half of a change."""
        return self._playback.prepare(revision)

    def revise(self, revision: Prepared) -> None:
        """The quick half, between two ticks."""
        if self.fault or self.ended:
            raise PoseDmpError("too late: the motion is ending")
        self._playback.revise(revision)

    def tick(self, measured: MeasuredPose, speed: float) -> Setpoint:
        """The next setpoint, at a requested speed scale from 0 to 1."""
        if self.ended:
            return self.setpoint
        if self._withdrawal is None:
            pose, twist, ended = self._play(measured, speed)
        else:
            pose, twist, ended = self._withdraw(self._withdrawal, measured)
        self.arm = measured.pose
        self.elapsed += self._dt

        metres, radians = distance(pose, self.setpoint.pose)
        most_metres, most_radians = self._longest_steps
        if not (metres <= most_metres and radians <= most_radians and isfinite(sum(twist))):
            # Only a defect gets here. Holding still is the one thing left that is safe.
            self.halt(Fault(Code.INTERNAL_ERROR, "a setpoint jumped, so it was not sent"))
            return self.setpoint
        self._since_trail += metres + METRES_PER_RADIAN * radians
        if self._since_trail > TRAIL_SPACING and self._withdrawal is None:
            self._since_trail = 0.0
            self.trail.append(pose)
        self.ended = ended
        self.setpoint = Setpoint(pose, REST if ended else twist)
        return self.setpoint

    def _play(self, measured: MeasuredPose, speed: float) -> tuple[Floats, Floats, bool]:
        playback, compensation = self._playback, self._compensation
        allowed = 0.0
        if self.fault is None:
            try:
                allowed = self._watch(measured)
            except Fault as fault:
                self.fault = fault
                self.following.add_errors(self.tracking.errors)
        if compensation and not self.elapsed:
            compensation.take_head_start(playback, speed * allowed)
        pose, twist = playback.advance(speed * allowed)
        if compensation:
            pose, twist = compensation.setpoint(pose)
        over = playback.ramp.stopped if self.fault else self._arrived and not playback.before_hold
        if over and (compensation is None or compensation.settled):
            if self.fault is None or self._preempted:
                return pose, twist, True
            self._withdrawal = Withdrawal(pose, self.trail, self._settings)
        return pose, twist, False

    def _watch(self, measured: MeasuredPose) -> float:
        """The speed scale that the arm allows. Raises a Fault when the run has to end."""
        if (fault := measured.fault) or (arm := measured.pose) is None:
            if fault and not measured.may_return(self._settings.pause_timeout):
                raise Fault(fault.code, str(fault))
            return 0.0
        playback, tracking, dt = self._playback, self.tracking, self._dt
        trimming = self._settings.trim.gain
        wanted = playback.state.pose
        if self._compensation:
            # The error's rate is used, in which an unevenly delayed pose would pass for a swing.
            wanted = self._compensation.lead.wanted_before(measured.jitter)
        allowed = tracking.allowed_speed(wanted, arm, dt)
        if self.elapsed >= self._next_sample and arm is not self.arm:
            self._next_sample = self.following.sample(
                self.elapsed, self.setpoint.pose, arm, tracking.errors
            )
        if trimming and (playback.before_hold or not self._arrived):
            self.trim.learn(wanted, arm, tracking.held)
        if playback.at_rest() and not self._arrived:
            if trimming or playback.before_hold:
                self._arrived = tracking.settled(wanted, arm, not trimming or self.trim.done, dt)
            else:
                self._arrived = tracking.arrived(wanted, arm, dt)
        return 0.0 if self.paused else allowed

    def _withdraw(self, back: Withdrawal, measured: MeasuredPose) -> tuple[Floats, Floats, bool]:
        lost = self.fault and self.fault.code == Code.NODE_LOST and back.elapsed > _MOST_UNATTENDED
        arm = None if measured.fault or self._preempted or lost else measured.pose
        return *back.tick(arm and self._settings.target_for(arm, self.trim)), back.done
