"""A run that commands the joints. The arm is stiff, so no command may be far from it.

It plays the plan as any run does, and reads the joints' curve at the same time. It leaves the path
only for a detour: to brake, to take a command back to an arm that has stopped, or to return.
"""

from collections import deque
from collections.abc import Iterator

import numpy as np

from ...errors import PoseDmpError
from ...faults import Code, Fault
from ...geometry.pose import Floats
from ...geometry.quaternion import Array
from ...geometry.trajectory import Setpoint
from ...planning.program import Program
from ...planning.rollout.integrator import REST
from ..contact.measured_force import MeasuredForce
from ..guards.envelope import Envelope
from ..guards.joint_envelope import JointEnvelope
from ..guards.measured_joints import MeasuredJoints
from ..guards.measured_pose import MeasuredPose
from ..run import MOST_UNATTENDED, Run
from ..settings import JOINT_TRAJECTORY, RunSettings
from .glide import Place, glide, place_of
from .horizon import LEAD, Horizon
from .servo_watch import THERE, ServoWatch, gap_between

_ON_THE_PATH = 1e-9  # rad
_LEFT_BEHIND = 0.02  # rad; a loaded servo may stand this far from a command that it obeys
_MOST_OFF_PATH = 0.05  # rad
_LONGEST_WAIT = 1.0  # s for the arm to stand
_RESUMING = 0.3  # s that a robot is given to gather speed
_SLOWEST_GLIDE = 0.05  # speed scale


class JointRun(Run):
    def __init__(
        self, program: Program, settings: RunSettings, speed: float, measured: MeasuredJoints
    ) -> None:
        if program.joint_curve is None or (program.contact and program.contact.presses):
            raise PoseDmpError("the merger commands joints, and the plan was not made for that")
        super().__init__(program, settings, speed)
        self.joint_limits = self._playback.joint_limits
        self._gates = {each.hold: each for each in program.contact.gates} if program.contact else {}
        self._lead = LEAD if settings.output == JOINT_TRAJECTORY else 0
        self._wanted = deque([self.start], self._lead + 1)
        self._servo = ServoWatch(self.joint_limits, measured, settings.pause_timeout)
        self._stand_at(self._playback.joints)
        self._on_path, self._withdrawn = True, False
        self._mute = 0  # ticks for which the controller still plays an old message
        self._standing = self._robot_ready = self._since_fault = 0.0  # s
        self._sent = self.command, 0  # where the last message ends, and in how many ticks

    @property
    def command(self) -> Floats:
        return self._limit.joints

    @property
    def _next_hold(self) -> int:
        hold = self._playback.next_hold
        return hold - sum(gate < hold for gate in self._gates)

    def feel_with(self, sensor: MeasuredForce | None) -> None:
        """It never presses."""

    def watch_joints(self, measured: MeasuredJoints) -> None:
        """It always does, in its own way."""

    def points(self) -> Array | None:
        """For a trajectory controller. None while it must not be sent any."""
        if self._mute:
            return None
        braking = self._playback.braking() if self._on_path else self._limit.braking()
        return self._horizon.points(list(braking))

    def note_sent(self, points: Array) -> None:
        self._sent = points[-1, 0].tolist(), len(points)

    def interrupted(self) -> None:
        """The stream has had a gap, so the arm has come to rest by itself."""
        if self._lead:
            joints, self._mute = self._sent
        else:
            joints = self.command
            self._playback.ramp.stand()
        self._stand_at(joints)
        self._on_path = False

    def tick(self, measured: MeasuredPose, speed: float) -> Setpoint:
        if self.ended:
            return self.setpoint
        dt, watch = self._dt, self._servo
        try:
            watch.look(dt)
        except Fault as fault:
            self.stop(fault)
        speed *= watch.allowed_speed
        self._robot_ready = self._robot_ready + dt if watch.allowed_speed else 0.0
        self._since_fault += dt * bool(self.fault)
        self._mute = max(self._mute - 1, 0)
        if self._on_path:
            pose, twist = self._follow(measured, speed)
        else:
            pose, twist = self._playback.advance(0.0)[0], REST
            self._stray(measured, speed)
        self._wanted.append(pose)
        self._horizon.add(self.command)
        self.arm, self.elapsed = measured.pose, self.elapsed + dt
        self.setpoint = Setpoint(pose, twist)
        return self.setpoint

    def _where_wanted(self, measured: MeasuredPose) -> Floats:
        return self._wanted[0]

    def _stand_at(self, joints: Floats) -> None:
        self._limit = JointEnvelope(joints, self.joint_limits, self._dt)
        self._horizon = Horizon(joints)
        self._detour: Iterator[Floats] | None = None
        self._purpose = ""  # of a detour that is a glide, and no braking
        self._standing = 0.0

    def _follow(self, measured: MeasuredPose, speed: float) -> tuple[Floats, Floats]:
        playback, wanted, going = self._playback, 0.0, self._servo.allowed_speed
        if self.fault is None and going:
            try:
                wanted = speed * self._watch(measured)
                if self.tracking.held and self._servo.still:  # it would jump once it is freed
                    raise self.tracking.held_fault(measured.pose)
                self._pass_gate()
            except Fault as fault:
                self.stop(fault)
                self.following.add_errors(self.tracking.errors)
        pose, twist = playback.advance(wanted)
        if not self._envelope.admits(pose):
            self._brake_for(self._envelope.objection(pose, twist))
        elif refusal := self._limit.refusal(playback.joints):
            self._brake_for(refusal)
        elif self._over or (playback.ramp.stopped and not going):
            self._on_path, self._standing = False, 0.0
        return pose, twist

    @property
    def _over(self) -> bool:
        playback = self._playback
        return playback.ramp.stopped if self.fault else self._arrived and not playback.before_hold

    def _pass_gate(self) -> None:
        """A step's own tolerance. The arm has settled there, so it gets no nearer."""
        if self._arrived and (gate := self._gates.get(self._playback.next_hold)):
            self._arrived = False
            if (gap := self.tracking.errors[0]) > gate.tolerance:
                raise gate.missed(gap)
            self._playback.pass_hold()
            self.tracking.leave()

    def _brake_for(self, fault: Fault | None) -> None:
        if fault:
            self.stop(fault)
        self._on_path, self._detour, self._purpose = False, self._limit.braking(), ""
        self._go_on_detour()

    def _stray(self, measured: MeasuredPose, speed: float) -> None:
        """One tick off the path."""
        watch = self._servo
        if self._purpose == "return":
            if watch.gap(self.command) > 2 * _MOST_OFF_PATH:
                return self._brake_for(self._not_following())
            if self.fault or self.paused or not speed:
                return self._brake_for(None)
        elif self._purpose and not self._may_withdraw:
            return self._brake_for(None)
        if self._detour:
            return self._go_on_detour()
        self._limit.take(self.command)
        self._standing += self._dt
        if self._mute or self._standing <= (self._lead + 2) * self._dt:
            return None
        if self.fault or (self._over and watch.robot_moves and self._back_on_path):
            self._finish()
        elif not watch.robot_moves:
            if watch.still and watch.gap(self.command) > THERE:
                self._withdraw_command()
        elif self._playback.ramp.stopped and speed and not (self.paused or measured.fault):
            self._return(speed)
        return None

    def _go_on_detour(self) -> None:
        joints = next(self._detour or iter(()), None)
        if joints is None:
            self._detour, self._purpose, self._standing = None, "", 0.0
            self._limit.take(self.command)
        elif not self._purpose:
            self._limit.take(joints)
        elif fault := self._limit.refusal(joints):
            self._brake_for(fault)

    @property
    def _back_on_path(self) -> bool:
        return gap_between(self.command, self._playback.joints) <= _ON_THE_PATH

    @property
    def _may_withdraw(self) -> bool:
        lost = self._unattended and self._since_fault > MOST_UNATTENDED
        return not (lost or self._servo.silent)

    def _finish(self) -> None:
        """End once the arm stands, so that the next run can start where it is."""
        watch = self._servo
        gap = watch.gap(self.command)
        if gap <= THERE / 2 or watch.still or watch.silent or self._standing > _LONGEST_WAIT:
            most = _LEFT_BEHIND if watch.robot_moves else THERE
            left_behind = self.fault and gap > most and watch.still
            if left_behind and self._may_withdraw and not self._withdrawn:
                self._withdrawn = True
                self._withdraw_command()
            else:
                self.ended = True

    def _withdraw_command(self) -> None:
        """The controller keeps its last command, so the arm would jump there when it is freed."""
        self._glide("withdrawal", self._place(self._servo.positions), self._dt)

    def _return(self, speed: float) -> None:
        playback = self._playback
        if self._back_on_path:
            self._on_path = True
            self._envelope = Envelope(playback.state.pose, self._settings.limits, self._dt)
        elif self._robot_ready > _RESUMING:
            off = float(np.abs(self._place(self.command).offset).max())
            if off > _MOST_OFF_PATH:
                cause = f"the arm was moved {off:.2f} rad off its path while the robot stood"
                return self.stop(Fault(Code.TRACKING_ERROR, cause))
            there = Place(playback.time, np.zeros(len(self.command)))
            self._glide("return", there, self._dt * max(speed, _SLOWEST_GLIDE))
        return None

    def _glide(self, purpose: str, to: Place, dt: float) -> None:
        curve, first = self._playback.joint_curve, self._place(self.command)
        self._detour = glide(curve, first, to, self.joint_limits, self._settings.limits, dt)
        self._purpose = purpose

    def _place(self, joints: Floats) -> Place:
        return place_of(joints, self._playback.joint_curve, self._playback.time)

    def _not_following(self) -> Fault:
        gap = self._servo.gap(self.command)
        return Fault(Code.TRACKING_ERROR, f"a joint stayed {gap:.2f} rad behind its command")
