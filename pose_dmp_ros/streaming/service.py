"""The merger without ROS: it obeys the executive, watches its heartbeat, and reports to it.

Times are seconds on a steady clock. Only `prepare` may be called while another thread ticks.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Protocol

from ..errors import PoseDmpError
from ..faults import Code, Fault, code_of
from ..geometry.trajectory import Setpoint
from .playback.playback import Prepared
from .protocol import (
    COMMAND_LIFE,
    ArmState,
    Command,
    Describe,
    Greet,
    Pause,
    Release,
    Reply,
    Revise,
    Speed,
    Start,
    Status,
    Stop,
)
from .run import Run
from .settings import POSE
from .streamer import Streamer

# What is not needed for every setpoint is done in rounds. The heartbeat's timeouts count rounds,
# not seconds, so that a merger that was frozen does not blame the sequencer.
ROUND = 0.05  # s
_ROUNDS_WITHOUT_HEARTBEAT = 5
_ROUNDS_PER_STATUS = 2  # each wakes the sequencer and its client, which then compete for our CPU
_ROUNDS_OF_LAST_STATUS = 40
_LEAST_FREEZE = 1.0  # s; a shorter one never ends a run

Groundwork = Run | Prepared | PoseDmpError | None


class Output(Protocol):
    def acquire(self) -> None:
        """Get ready to publish, or raise a Fault."""

    def take_on(self, run: Run) -> None:
        """Raise a Fault if the controller is not one for this run."""

    def fault(self) -> Fault | None:
        """Why the setpoints would not be obeyed."""


class Service:
    def __init__(
        self,
        streamer: Streamer,
        frame: str,
        output: Output,
        clock_fault: Callable[[], Fault | None],
        now: float,
        in_root: bool = False,
    ) -> None:
        self._in_root = in_root
        self.streamer, self._frame, self._began = streamer, frame, now
        self._output, self._clock_fault = output, clock_fault
        self.stopping = False
        self.lease = 0.0  # the time after which the executive may take the run for lost
        self.rounds_since_end = 0
        self._longest_silence = (
            max(streamer.settings.pause_timeout, _LEAST_FREEZE) + _ROUNDS_PER_STATUS * ROUND
        )
        self._speed: Speed | None = None
        self._told_speed: Speed | None = None
        self._run_id = self._rounds = self._unheard = 0
        self._latest = (0, 0), Reply()  # the newest start or revision, and its reply

    def set_speed(self, scale: float) -> None:
        self.streamer.set_speed(scale)
        self._speed = Speed(scale, scale or (self._speed.resumes_at if self._speed else 1.0))

    def prepare(self, command: Command) -> Groundwork:
        """The slow half of a command."""
        streamer = self.streamer
        try:
            if isinstance(command, Start):
                return streamer.new_run(command.program)
            if isinstance(command, Revise) and streamer.run:
                return streamer.run.prepare(command.revision)
        except PoseDmpError as error:
            return error
        return None

    def obey(self, command: Command, groundwork: Groundwork, now: float) -> Reply:
        if isinstance(command, Greet) and command.speed and self._speed is None:
            self.set_speed(command.speed.scale)
            self._speed = command.speed
        if isinstance(command, Describe):
            reply = self._describe(command, now)
        elif isinstance(command, Start | Revise):
            # A repeat gets the first answer, or what was taken as refused could happen after all.
            key = command.run_id, command.number if isinstance(command, Revise) else 0
            if key[0] != self._latest[0][0] or key > self._latest[0]:
                self._latest = key, self._try(command, groundwork, now)
            reply = self._latest[1]
        else:
            reply = self._try(command, groundwork, now)
        return replace(reply, time=now, speed=self._speed)

    def tick(self, now: float) -> Setpoint:
        run = self.streamer.run
        if run and now > self.lease:
            # The stream has stood for all that time, so braking would be a new motion.
            run.halt(Fault(Code.NODE_LOST, "the merger was frozen for too long"))
            return run.setpoint
        return self.streamer.tick()

    def round(self, now: float, heartbeat: int | None) -> Status | None:
        """To be called once in a `ROUND`, and when a run has ended. `heartbeat` is a run's ID."""
        run, self._rounds = self.streamer.run, self._rounds + 1
        if run and not run.ended:
            self.rounds_since_end = 0
            self._listen(run, heartbeat == self._run_id)
            if fault := self._reason_to_stop():
                run.stop(fault)
            due = self._rounds % _ROUNDS_PER_STATUS == 0
        else:
            self.rounds_since_end += 1
            due = run is not None and self.rounds_since_end < _ROUNDS_OF_LAST_STATUS
        if not due and self._speed is self._told_speed:
            return None
        self._told_speed = self._speed
        if now < self.lease:  # once it has run out, the executive may have given a result
            self.lease = now + self._longest_silence
        return self._status(run, now) if run else Status(now, self._speed)

    def _listen(self, run: Run, heard: bool) -> None:
        self._unheard = 0 if heard else self._unheard + 1
        run.paused = self._unheard > _ROUNDS_WITHOUT_HEARTBEAT
        if run.paused and self._unheard * ROUND > self.streamer.settings.pause_timeout:
            run.stop(Fault(Code.NODE_LOST, "the merger lost contact with the sequencer"))

    def _reason_to_stop(self) -> Fault | None:
        if self.stopping:
            return Fault(Code.NODE_LOST, "the merger was shut down")
        return self._clock_fault() or self._output.fault()

    def _status(self, run: Run, now: float) -> Status:
        return Status(
            now,
            self._speed,
            code=int(run.fault.code) if run.fault else 0,
            message=str(run.fault or ""),
            run_id=self._run_id,
            ended=run.ended,
            elapsed=run.elapsed,
            path_time=run.path_time,
            speed_scale=run.speed_scale,
            errors=run.tracking.errors,
            setpoint=run.setpoint.pose,
            holding=-1 if run.holding is None else run.holding,
            following=run.following.summary()[:6] if run.ended else (),
            forces=run.contact.forces if run.ended and run.contact else (),
        )

    def _describe(self, command: Describe, now: float) -> Reply:
        streamer, limits = self.streamer, self.streamer.settings.limits
        uptime = now - self._began
        arm = ArmState(self._frame, limits, self._longest_silence, uptime, streamer.running)
        arm = replace(arm, commands_joints=streamer.settings.output != POSE)
        try:
            if command.last_setpoint and streamer.run is None:
                streamer.remember(command.last_setpoint)
            if fault := self._clock_fault():
                raise fault
            start = tuple(streamer.start_pose())
            arm = replace(arm, start=start, start_is_setpoint=streamer.starts_on_setpoint)
            arm = replace(arm, measured=streamer.measured.pose or (), in_root=self._in_root)
            arm = replace(arm, joints=streamer.start_joints)
            if command.prepare and not streamer.running:
                self._take_output()
        except PoseDmpError as error:
            return Reply(code=int(code_of(error)), message=str(error), arm=arm)
        return Reply(arm=arm)

    def _take_output(self) -> None:
        self._output.acquire()
        if fault := self._reason_to_stop():
            raise fault

    def _try(self, command: Command, groundwork: Groundwork, now: float) -> Reply:
        try:
            if isinstance(command, Pause):
                resumes_at = self._speed.resumes_at if self._speed else 1.0
                self.set_speed(0.0 if command.paused else resumes_at)
            elif isinstance(command, Start):
                self._start(command, groundwork, now)
            elif not isinstance(command, Greet):
                self._steer(command, groundwork, now)
        except PoseDmpError as error:
            return Reply(code=int(code_of(error)), message=str(error))
        return Reply()

    def _start(self, command: Start, run: Groundwork, now: float) -> None:
        _require_sound(command, run, now)
        assert isinstance(run, Run)
        self._take_output()
        self._output.take_on(run)
        self.streamer.start(run)
        self._run_id, self._unheard = command.run_id, 0
        self.lease = now + self._longest_silence

    def _steer(self, command: Revise | Stop | Release, groundwork: Groundwork, now: float) -> None:
        run = self.streamer.run
        if command.run_id != self._run_id or run is None:
            raise Fault(Code.NODE_LOST, "the merger was restarted, and has lost the motion")
        if isinstance(command, Revise):
            _require_sound(command, groundwork, now)
            assert isinstance(groundwork, Prepared)
            run.revise(groundwork)
        elif isinstance(command, Release):
            run.release(command.hold)
        # After a fault no newer goal starts, so none may cut the withdrawal short.
        elif run.fault is None or run.fault.code == Code.CANCELED:
            run.stop(Fault(command.code, command.message))


def _require_sound(command: Start | Revise, groundwork: Groundwork, now: float) -> None:
    if isinstance(groundwork, PoseDmpError):
        raise groundwork
    if not 0 <= now - command.as_of <= COMMAND_LIFE:  # its sender may have given it up
        raise Fault(Code.NODE_LOST, "the command took too long to reach the merger")
