"""A run that commands the joints. The arm is stiff, so no command may be far from it.

It plays the plan as any run does, and reads the joints' curve at the same time. It leaves the path
only for a detour: to brake, to take a command back to an arm that has stopped, or to return.
"""

from collections import deque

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
from ..guards.measured_joints import MeasuredJoints
from ..guards.measured_pose import MeasuredPose
from ..run import MOST_UNATTENDED, Run
from ..settings import JOINT_TRAJECTORY, RunSettings
from .commands import RETURN, WITHDRAWAL, Commands
from .glide import Place, glide, place_of
from .horizon import LEAD, Horizon
from .servo_watch import THERE, ServoWatch, gap_between

_ON_THE_PATH = 1e-9  # rad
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
        self._short_of_goal = self._since_fault = 0.0  # s
        self._sent = self.command, 0  # where the last message ends, and in how many ticks

    @property
    def command(self) -> Floats:
        return self._commands.latest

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
        braking = self._playback.braking() if self._on_path else self._commands.way_to_rest()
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
        self._commands = Commands(joints, self.joint_limits, self._dt)
        self._horizon = Horizon(joints)

    def _follow(self, measured: MeasuredPose, speed: float) -> tuple[Floats, Floats]:
        playback, wanted, going = self._playback, 0.0, self._servo.allowed_speed
        if self.fault is None and going:
            try:
                wanted = speed * self._watch_stiff_arm(measured)
            except Fault as fault:
                self.stop(fault)
                self.following.add_errors(self.tracking.errors)
        pose, twist = playback.advance(wanted)
        if self._envelope.admits(pose):
            refusal = self._commands.send(playback.joints)
        else:
            refusal = self._envelope.objection(pose, twist)
            self._commands.brake()
        if refusal:
            self.stop(refusal)
        self._on_path = not (refusal or self._over or (playback.ramp.stopped and not going))
        return pose, twist

    @property
    def _over(self) -> bool:
        playback = self._playback
        return playback.ramp.stopped if self.fault else self._arrived and not playback.before_hold

    def _watch_stiff_arm(self, measured: MeasuredPose) -> float:
        was_there, allowed = self._arrived, self._watch(measured)
        if self.tracking.held and self._servo.still:  # it would jump once it is freed
            raise self.tracking.held_fault(measured.pose)
        if self._arrived and not was_there:
            self._arrived = False  # in case it raises
            self._arrived = self._joints_are_there() and not self._passes_gate()
        return allowed

    def _joints_are_there(self) -> bool:
        """To be asked once the tool is, by the tolerances that a soft arm needs."""
        most, gap = self._settings.tolerances, self._servo.gap(self.command)
        self._short_of_goal = 0.0 if gap <= most.goal_joint else self._short_of_goal + self._dt
        if self._short_of_goal > (_LONGEST_WAIT if self._servo.still else most.wait_timeout):
            raise Fault(
                Code.GOAL_NOT_REACHED,
                f"a joint stayed {gap:.4f} rad from its goal; tracking.goal_joint is "
                f"{most.goal_joint:g}",
            )
        return not self._short_of_goal

    def _passes_gate(self) -> bool:
        """A step's own tolerance. The arm has settled there, so it gets no nearer."""
        if gate := self._gates.get(self._playback.next_hold):
            if (gap := self.tracking.errors[0]) > gate.tolerance:
                raise gate.missed(gap)
            self._playback.pass_hold()
            self.tracking.leave()
        return gate is not None

    def _stray(self, measured: MeasuredPose, speed: float) -> None:
        """One tick off the path."""
        commands, servo = self._commands, self._servo
        if (fault := measured.fault) and not measured.may_return(self._settings.pause_timeout):
            self.stop(Fault(fault.code, str(fault)))
        gap = servo.gap(self.command)
        if (servo.has_resumed or commands.detour == RETURN) and gap > 2 * _MOST_OFF_PATH:
            cause = f"the robot went on with a joint {gap:.2f} rad from its command"
            self.stop(Fault(Code.TRACKING_ERROR, cause))
        may_go = bool(speed) and not (self.fault or self.paused or fault)
        if (commands.detour == RETURN and not may_go) or (
            commands.detour == WITHDRAWAL and not self._may_withdraw
        ):
            commands.brake()
        elif refusal := commands.go_on():
            self.stop(refusal)
        if self._mute or commands.stood_for <= (self._lead + 2) * self._dt:
            return
        if self.fault or (self._over and servo.robot_moves and self._back_on_path):
            self._finish(gap)
        elif not servo.robot_moves and servo.still and gap > THERE:
            self._withdraw_command()
        elif may_go and self._playback.ramp.stopped:
            self._return(speed)

    @property
    def _back_on_path(self) -> bool:
        return gap_between(self.command, self._playback.joints) <= _ON_THE_PATH

    @property
    def _may_withdraw(self) -> bool:
        """Only towards an arm that is known to stand."""
        lost = self._unattended and self._since_fault > MOST_UNATTENDED
        return self._servo.still and not (lost or self._servo.has_resumed)

    def _finish(self, gap: float) -> None:
        """End once the arm stands, so that the next run can start where it is."""
        servo = self._servo
        waited = self._commands.stood_for > _LONGEST_WAIT
        if not (gap <= THERE / 2 or servo.still or servo.silent or waited):
            return
        if self.fault and gap > (
            self._settings.tolerances.goal_joint if servo.robot_moves else THERE
        ):
            if self._may_withdraw and not self._withdrawn:
                self._withdrawn = True
                return self._withdraw_command()
            self.fault = Fault(
                self.fault.code,
                f"{self.fault}. The controller's command may be {gap:.3f} rad from the arm, which "
                "would jump there; restart the controller before you free the arm",
            )
        self.ended = True

    def _withdraw_command(self) -> None:
        """The controller keeps its last command, so the arm would jump there when it is freed.

        An arm that obeys after all follows the command, as when its joints are reported wrongly.
        So it goes slowly and keeps to the path, unless the robot says that it stands.
        """
        arm, stands = self._place(self._servo.positions), not self._servo.robot_moves
        near = np.abs(arm.offset).max() <= _MOST_OFF_PATH
        if near or stands:
            self._glide(WITHDRAWAL, arm, self._dt, brisk=near and stands)

    def _return(self, speed: float) -> None:
        playback = self._playback
        if self._back_on_path:
            self._on_path = True
            self._envelope = Envelope(playback.state.pose, self._settings.limits, self._dt)
        elif (off := np.abs(self._place(self.command).offset).max()) > _MOST_OFF_PATH:
            cause = f"the arm was moved {off:.2f} rad off its path while the robot stood"
            self.stop(Fault(Code.TRACKING_ERROR, cause))
        elif self._servo.moved_for > _RESUMING:
            there = Place(playback.time, np.zeros(len(self.command)))
            self._glide(RETURN, there, self._dt * max(speed, _SLOWEST_GLIDE))

    def _glide(self, detour: str, to: Place, dt: float, brisk: bool = False) -> None:
        curve, first = self._playback.joint_curve, self._place(self.command)
        limits = None if brisk else self._settings.limits
        self._commands.begin(detour, glide(curve, first, to, self.joint_limits, limits, dt))

    def _place(self, joints: Floats) -> Place:
        return place_of(joints, self._playback.joint_curve, self._playback.time)
