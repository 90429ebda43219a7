"""One guarded run of a plan. Whatever it is told, its setpoints keep to the limits."""

from collections import deque
from contextlib import suppress
from math import dist, isfinite

from ..errors import PoseDmpError
from ..faults import Code, Fault
from ..geometry.pose import Floats
from ..geometry.trajectory import Setpoint
from ..planning.program import Program, Revision
from ..planning.rollout.integrator import REST
from .compensation.compensation import Compensation
from .compensation.following import FollowingMeter
from .compensation.trim import Trim
from .contact.contact import Contact
from .contact.measured_force import MeasuredForce
from .guards.envelope import WALL_SLACK, Envelope
from .guards.joint_watch import JointWatch
from .guards.limiter import in_workspace
from .guards.measured_joints import MeasuredJoints
from .guards.measured_pose import MeasuredPose
from .guards.tracking import Tracking
from .guards.withdrawal import METRES_PER_RADIAN, TRAIL_SPACING, Withdrawal, new_trail
from .playback.easing import Easing, runs_ahead
from .playback.playback import Playback, Prepared
from .settings import RunSettings

MOST_UNATTENDED = 2.3  # s of withdrawal once a node is lost, before its client gives the goal up

# After any other fault, every millimetre counts.
_EASED = {
    *(Code.CANCELED, Code.PREEMPTED, Code.NODE_LOST, Code.NO_POSE, Code.CLOCK_FAULT),
    *(Code.LIMIT_EXCEEDED, Code.UNREACHABLE, Code.GRIPPER_FAULT),
}


class Run:
    def __init__(self, program: Program, settings: RunSettings, speed: float = 1.0) -> None:
        self._settings, self._dt = settings, settings.period
        self._playback = Playback(program, settings.limits, speed, self._dt)
        self._compensation: Compensation | None = None
        self._withdrawal: Withdrawal | None = None
        self._joints: JointWatch | None = None
        self._easing = Easing(settings.easing_time, self._dt) if settings.easing_time else None
        self._for_arm = 1.0  # the speed scale that the arm's tracking allows
        self.joint_limits = program.joint_limits
        self._channel = program.contact
        self.contact: Contact | None = None
        self._unattended = self._arrived = self._preempted = self._off_the_plan = False
        self._since_trail = self._next_sample = 0.0
        self.tracking = Tracking(settings.tolerances, settings.lead_time)
        self.following = FollowingMeter()
        self.start = self._playback.state.pose
        if not dist(in_workspace(self.start, settings.limits), self.start) <= WALL_SLACK:
            raise Fault(Code.LIMIT_EXCEEDED, "the plan starts outside the merger's workspace")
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
        return self._next_hold if waits else None

    @property
    def _next_hold(self) -> int:
        """As the executive counts, which knows nothing of the gates among them."""
        hold = self._playback.next_hold
        return hold - self.contact.gates.before(hold) if self.contact else hold

    def feel_with(self, sensor: MeasuredForce | None) -> None:
        """Before `carry_on`. Raises a Fault if the program needs a force that cannot be had."""
        if self._channel:
            self.contact = Contact(self._channel, self._playback, self._settings, sensor)

    def carry_on(self, trim: Trim, trail: deque[Floats]) -> None:
        """Before the first tick, take over the trim and the setpoints of the runs before."""
        settings, first = self._settings, self.start
        if settings.trim.gain or any(settings.lead_times) or self.contact:
            self._compensation = Compensation(first, settings, trim)
            first = self._compensation.first
        self.trim, self.trail, self.setpoint = trim, trail, Setpoint(first, REST)
        self._envelope = Envelope(first, settings.limits, self._dt)
        trail.append(first)

    def watch_joints(self, measured: MeasuredJoints) -> None:
        """Before the first tick. It needs a program that knows their limits."""
        if self.joint_limits:
            lag, patience = max(self._settings.lead_times), self._settings.pause_timeout
            self._joints = JointWatch(self.joint_limits, measured, lag, patience)

    def release(self, index: int) -> None:
        """Go on from a hold. A repeat is ignored, as is a release that a fault has overtaken."""
        if self.fault or 0 <= index < self._next_hold:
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
        self._unattended |= fault.code == Code.NODE_LOST

    def halt(self, fault: Fault) -> None:
        """End at once, for a stream that has broken off anyway."""
        if not self.ended:
            self.fault, self.ended = fault, True
            self.setpoint = Setpoint(self.setpoint.pose, REST)

    def interrupted(self) -> None:
        """The stream has had a gap. A compliant arm takes what follows as it comes."""

    def prepare(self, revision: Revision) -> Prepared:
        """The slow half of a change."""
        return self._playback.prepare(revision)

    def revise(self, revision: Prepared) -> None:
        """The quick half, between two ticks."""
        if self.fault or self.ended:
            raise PoseDmpError("too late: the motion is ending")
        self._playback.revise(revision)
        if self.contact and revision.program.contact:
            self.contact.follow(revision.program.contact)

    def tick(self, measured: MeasuredPose, speed: float) -> Setpoint:
        """The next setpoint, at a requested speed scale from 0 to 1."""
        if self.ended:
            return self.setpoint
        envelope = self._envelope
        if self._off_the_plan:
            pose, twist, ended = self._brake()
        else:
            if self._withdrawal is None:
                pose, twist, ended = self._play(measured, speed)
            else:
                pose, twist, ended = self._withdraw(self._withdrawal, measured)
            if not (isfinite(sum(twist)) and envelope.admits(pose)):
                self.stop(envelope.objection(pose, twist))
                pose, twist, ended = self._brake()
        self.arm = measured.pose
        self.elapsed += self._dt

        metres, radians = envelope.moved
        self._since_trail += metres + METRES_PER_RADIAN * radians
        if self._since_trail > TRAIL_SPACING and self._withdrawal is None:
            self._since_trail = 0.0
            self.trail.append(self.contact.unloaded(pose) if self.contact else pose)
        self.ended = ended = ended and envelope.may_end
        self.setpoint = Setpoint(pose, REST if ended else twist)
        return self.setpoint

    def _play(self, measured: MeasuredPose, speed: float) -> tuple[Floats, Floats, bool]:
        playback, compensation = self._playback, self._compensation
        wanted = 0.0
        if self.fault is None:
            try:
                wanted = speed * self._watch(measured)
            except Fault as fault:
                self.fault = fault
                self.following.add_errors(self.tracking.errors)
        if self._easing:
            wanted = self._eased(self._easing, wanted, speed, measured)
        if compensation and not self.elapsed:
            compensation.take_head_start(playback, wanted)
        pose, twist = playback.advance(wanted)
        if contact := self.contact:
            asked = 0.0 if self.paused else speed
            pose = contact.shifted(pose, measured, self.trim.shift, asked, self.fault)
            self.fault = self.fault or contact.fault
        if compensation:
            pose, twist = compensation.setpoint(pose, twist)
        over = playback.ramp.stopped if self.fault else self._arrived and not playback.before_hold
        if (
            over
            and (compensation is None or compensation.settled)
            and (not contact or contact.settled)
        ):
            if self.fault is None or self._preempted:
                return pose, twist, True
            self._withdrawal = Withdrawal(pose, self.trail, self._settings)
        return pose, twist, False

    def _eased(self, easing: Easing, wanted: float, speed: float, measured: MeasuredPose) -> float:
        """An arm that is held back must not wait for gentleness. One that runs on needs it."""
        eased, arm = easing.speed(wanted, self.speed_scale), measured.pose
        if eased == wanted or arm is None or (self.fault and self.fault.code not in _EASED):
            return wanted
        place = self._where_wanted(measured)
        if self.fault:
            with suppress(Fault):
                self._track(place, arm)
        if self._for_arm == 1 or runs_ahead(arm, place, self._playback.state.twist):
            return eased
        return min(eased, speed * self._for_arm)

    def _where_wanted(self, measured: MeasuredPose) -> Floats:
        if self._compensation is None:
            return self._playback.state.pose
        # The error's rate is used, in which an unevenly delayed pose would pass for a swing.
        wanted = self._compensation.lead.wanted_before(measured.jitter)
        return (
            self.contact.for_guards(wanted, measured.pose)
            if self.contact and measured.pose
            else wanted
        )

    def _track(self, wanted: Floats, arm: Floats) -> float:
        self._for_arm = 0.0  # in case it raises
        self._for_arm = self.tracking.allowed_speed(wanted, arm, self._dt)
        if self.contact:
            self._for_arm *= self.contact.pace
        return self._for_arm

    def _brake(self) -> tuple[Floats, Floats, bool]:
        """Once the envelope has refused a setpoint, the plan is not asked again."""
        pose, twist = self._envelope.brake()
        self._off_the_plan = True
        if not self._envelope.stands:
            return pose, twist, False
        if self._preempted or self._withdrawal:
            return pose, twist, True
        self._off_the_plan, self._withdrawal = False, Withdrawal(pose, self.trail, self._settings)
        return pose, twist, False

    def _watch(self, measured: MeasuredPose) -> float:
        """The speed scale that the arm allows. Raises a Fault when the run has to end."""
        joints, dt = self._joints, self._dt
        for_joints = joints.allowed_speed(dt) if joints else 1.0
        if (fault := measured.fault) or (arm := measured.pose) is None:
            if fault and not measured.may_return(self._settings.pause_timeout):
                raise Fault(fault.code, str(fault))
            return 0.0
        playback, tracking, contact = self._playback, self.tracking, self.contact
        trimming = self._settings.trim.gain
        wanted = self._where_wanted(measured)
        allowed = self._track(wanted, arm)
        if self.elapsed >= self._next_sample and arm is not self.arm:
            target = contact.unloaded(self.setpoint.pose) if contact else self.setpoint.pose
            self._next_sample = self.following.sample(self.elapsed, target, arm, tracking.errors)
        if trimming and (playback.before_hold or not self._arrived):
            if contact and self._compensation:
                led = contact.for_trim(self._compensation.lead.wanted_before(measured.jitter), arm)
                self.trim.learn(led, arm, tracking.held, contact.untrimmed)
            else:
                self.trim.learn(wanted, arm, tracking.held)
        if (
            playback.at_rest()
            and not (self._arrived or (contact and contact.gates.ahead))
            and (joints is None or joints.calm(dt))
        ):
            if trimming or playback.before_hold:
                done = not trimming or self.trim.done
                if contact and not playback.before_hold:  # there, a `tolerance` asks for precision
                    done = done or self.trim.nearly_done
                self._arrived = tracking.settled(wanted, arm, done, dt)
            else:
                self._arrived = tracking.arrived(wanted, arm, dt)
        return 0.0 if self.paused else allowed if allowed < for_joints else for_joints

    def _withdraw(self, back: Withdrawal, measured: MeasuredPose) -> tuple[Floats, Floats, bool]:
        overdue = back.elapsed + self._settings.easing_time > MOST_UNATTENDED
        lost = overdue and self._unattended
        arm = None if measured.fault or self._preempted or lost else measured.pose
        return *back.tick(arm and self._settings.target_for(arm, self.trim)), back.done
