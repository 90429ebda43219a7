"""The merger node: runs the sequencer's plans, and is the last guard before the controller."""

import time
from typing import TypeAlias

from rclpy.qos import QoSProfile
from rclpy.serialization import deserialize_message
from std_msgs.msg import Float64, UInt64

from ...errors import PoseDmpError
from ...faults import Code, Fault
from ...msg import InternalStatus
from ...planning.program import Revision
from ...srv import InternalCommand
from ...streaming.compensation.following import suggestion
from ...streaming.run import Run
from ..common.hosting import HostedNode, run_node
from ..common.inputs.polling import Inbox
from ..common.messages.programs import plan_from_command, write_limits
from ..common.private_names import COMMAND, COMMAND_LIFE, HEARTBEAT, STATUS
from .diagnostics import Diagnostics
from .parameters import PARAMETERS
from .realtime import prepare_loop_thread
from .status import status_from_run
from .stream_loop import StreamLoop

Command: TypeAlias = InternalCommand.Request
Reply: TypeAlias = InternalCommand.Response

# What is not needed for every setpoint is done in rounds. The heartbeat's timeouts count rounds,
# not seconds, so that a merger that was frozen does not blame the sequencer.
_ROUND = 0.05  # s of wall time
_RESPITE = 0.003  # s; keeps a round off the tick that follows a command
_ROUNDS_WITHOUT_HEARTBEAT = 5
_ROUNDS_PER_STATUS = 2  # each wakes the sequencer and its client, which then compete for our CPU
_ROUNDS_OF_LAST_STATUS = 40
_ROUNDS_PER_DIAGNOSTICS = 20
_LEAST_FREEZE = 1.0  # s; a shorter one never ends a run


class Merger(HostedNode):
    def __init__(self) -> None:
        super().__init__("merger", PARAMETERS)
        self.loop = StreamLoop(self, self.values)
        self._streamer = self.loop.streamer
        self._longest_silence = (
            max(self.values["pause_timeout"], _LEAST_FREEZE) + _ROUNDS_PER_STATUS * _ROUND
        )
        self._began = time.monotonic()
        self._run_id = 0
        self._revision = -1.0
        self._next_round = 0.0
        self._rounds = self._unheard = self._since_end = 0
        self._heartbeats = Inbox(self, UInt64, HEARTBEAT, QoSProfile(depth=1))
        self._status = self.create_publisher(InternalStatus, STATUS, 1)
        self._diagnostics = Diagnostics(self, self._streamer, self.loop.pacer)
        self.create_subscription(Float64, "merger/speed_scale", self._set_speed, 10)
        self.create_service(InternalCommand, COMMAND, self._obey)

    def work(self) -> int:
        values = self.values
        warn = self.get_logger().warning
        prepare_loop_thread(values["realtime_priority"], values["cpu_affinity"], warn)
        self.get_logger().info(f"ready: {values['rate']:g} Hz in the frame {values['frame_id']!r}")
        while not self.stopping or self._streamer.running:
            if self.loop.turn() or time.monotonic() >= self._next_round:
                # The watchdog counts rounds, so short delays must not add up.
                now = time.monotonic()
                self._next_round = max(min(self._next_round, now) + _ROUND, now + _ROUND / 2)
                with self.loop.lock:
                    self._round()
        if self._run_id and self._since_end < 2:
            time.sleep(2 * _ROUND)  # for the last setpoint and status to be delivered
        return 0

    def destroy_node(self) -> None:
        self.loop.output.release()
        super().destroy_node()

    def _round(self) -> None:
        run = self._streamer.run
        if run and not run.ended:
            self._since_end = 0
            self._listen_for_heartbeat(run)
            if fault := self._reason_to_stop():
                run.stop(fault)
        else:
            self._since_end += 1
            if self.loop.output.releasable:
                self.executor.create_task(self._release_output)
        due = self._since_end or self._rounds % _ROUNDS_PER_STATUS == 0
        if run and due and self._since_end < _ROUNDS_OF_LAST_STATUS:
            self._publish_status(run)
        self._rounds += 1
        if self._rounds % _ROUNDS_PER_DIAGNOSTICS == 0:
            self._diagnostics.publish(self.loop.now)

    def _listen_for_heartbeat(self, run: Run) -> None:
        beat = self._heartbeats.take()
        heard = beat and deserialize_message(beat, UInt64).data == self._run_id
        self._unheard = 0 if heard else self._unheard + 1
        run.paused = self._unheard > _ROUNDS_WITHOUT_HEARTBEAT
        if run.paused and self._unheard * _ROUND > self.values["pause_timeout"]:
            run.stop(Fault(Code.NODE_LOST, "the merger lost contact with the sequencer"))

    def _reason_to_stop(self) -> Fault | None:
        if self.stopping:
            return Fault(Code.NODE_LOST, "the merger was shut down")
        return self.loop.clock.fault() or self.loop.output.fault()

    def _publish_status(self, run: Run) -> None:
        now = time.monotonic()
        self._status.publish(status_from_run(run, self._run_id, now))
        if now < self.loop.lease:  # once it has run out, the sequencer may have given a result
            self.loop.lease = now + self._longest_silence
        if self._since_end == 1:
            if run.fault and run.fault.code == Code.NODE_LOST:
                self.get_logger().warning(f"stopped: {run.fault}")
            if advice := suggestion(run.following.summary(), self._streamer.settings):
                self.get_logger().warning(advice)

    def _release_output(self) -> None:
        with self.loop.lock:
            if self.loop.output.releasable and not self._streamer.running:
                self.loop.output.release()

    def _set_speed(self, message: Float64) -> None:
        try:
            self._streamer.set_speed(message.data)
        except PoseDmpError as error:
            self.get_logger().error(f"refused: {error}", throttle_duration_sec=1.0)

    def _obey(self, command: Command, reply: Reply) -> Reply:
        """A command may come twice, when its reply was slow."""
        reply.time = time.monotonic()
        reply.uptime = reply.time - self._began
        run = self._streamer.run
        try:
            if command.command in (Command.DESCRIBE, Command.PREPARE):
                self._describe(command, reply)
            elif command.command == Command.START:
                self._start(command)
            elif command.run_id != self._run_id or run is None:
                raise Fault(Code.NODE_LOST, "the merger was restarted, and has lost the motion")
            elif command.command == Command.REVISE:
                self._revise(command, run)
            else:
                with self.loop.lock:
                    if command.command == Command.RELEASE:
                        run.release(command.hold)
                    else:
                        run.stop(Fault(command.error_code, command.error_msg))
        except PoseDmpError as error:
            code = error.code if isinstance(error, Fault) else Code.INVALID_GOAL
            reply.error_code, reply.error_msg = int(code), str(error)
        return reply

    def _describe(self, command: Command, reply: Reply) -> None:
        streamer = self._streamer
        reply.frame_id, reply.longest_silence = self.values["frame_id"], self._longest_silence
        write_limits(streamer.settings.limits, reply)
        with self.loop.lock:
            reply.running = streamer.running
            if command.last_setpoint and streamer.run is None:
                streamer.remember(tuple(command.last_setpoint))
            if fault := self.loop.clock.fault():
                raise fault
            reply.start = streamer.start_pose()
            reply.start_is_setpoint = streamer.starts_on_setpoint
            if command.command == Command.PREPARE and not streamer.running:
                self._take_output()

    def _take_output(self) -> None:
        self.loop.output.acquire()
        if fault := self._reason_to_stop():
            raise fault

    def _start(self, command: Command) -> None:
        if command.run_id == self._run_id:
            return
        run = Run(plan_from_command(command), self._streamer.settings, self._streamer.speed)
        with self.loop.lock:
            self._take_output()
            now = _require_fresh(command)
            self._streamer.start(run)
            self._run_id, self._revision, self._unheard = command.run_id, -1.0, 0
            self.loop.lease = now + self._longest_silence
            self._next_round = now + _RESPITE
        self.loop.wake()

    def _revise(self, command: Command, run: Run) -> None:
        if command.same_until != self._revision:
            revision = run.prepare(Revision(command.same_until, (0, 0), plan_from_command(command)))
            with self.loop.lock:
                now = _require_fresh(command)
                run.revise(revision)
                self._next_round = max(self._next_round, now + _RESPITE)
            self._revision = command.same_until


def _require_fresh(command: Command) -> float:
    """The time, unless the command has waited so long that its sender may have given it up."""
    now = time.monotonic()
    if not 0 <= now - command.as_of <= COMMAND_LIFE:
        raise Fault(Code.NODE_LOST, "the command took too long to reach the merger")
    return now


def main() -> int:
    return run_node(Merger)
