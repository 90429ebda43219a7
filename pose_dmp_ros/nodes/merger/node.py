"""The merger node: runs the sequencer's plans, and is the last guard before the controller."""

import time
from typing import Any

from rclpy.qos import QoSProfile
from rclpy.serialization import deserialize_message
from std_msgs.msg import Float64, UInt64

from ...errors import PoseDmpError
from ...faults import Code
from ...msg import InternalPacket
from ...srv import InternalCommand
from ...streaming.compensation.following import suggestion
from ...streaming.protocol import Reply, Revise, Start
from ...streaming.run import Run
from ...streaming.service import ROUND
from ..common.hosting import HostedNode, run_node
from ..common.inputs.polling import Inbox
from ..common.messages.packets import pack, unpack
from ..common.private_names import COMMAND, HEARTBEAT, STATUS
from .diagnostics import Diagnostics
from .parameters import PARAMETERS
from .realtime import prepare_loop_thread
from .stream_loop import StreamLoop

_RESPITE = 0.003  # s; keeps a round off the tick that follows a command
_ROUNDS_PER_DIAGNOSTICS = 20


class Merger(HostedNode):
    def __init__(self) -> None:
        super().__init__("merger", PARAMETERS)
        self.loop = StreamLoop(self, self.values)
        self._service, self._streamer = self.loop.service, self.loop.streamer
        self._next_round, self._rounds = 0.0, 0
        self._heartbeats = Inbox(self, UInt64, HEARTBEAT, QoSProfile(depth=1))
        self._status = self.create_publisher(InternalPacket, STATUS, 1)
        self._diagnostics = Diagnostics(self, self._streamer, self.loop.pacer)
        self.create_subscription(Float64, "merger/speed_scale", self._set_speed, 10)
        self.create_service(InternalCommand, COMMAND, self._obey)

    def work(self) -> int:
        values = self.values
        warn = self.get_logger().warning
        prepare_loop_thread(values["realtime_priority"], values["cpu_affinity"], warn)
        rate = 1 / self._streamer.settings.period
        self.get_logger().info(f"ready: {rate:g} Hz in the frame {values['frame_id']!r}")
        while not self.stopping or self._streamer.running:
            if self.loop.turn() or time.monotonic() >= self._next_round:
                # The watchdog counts rounds, so short delays must not add up.
                now = time.monotonic()
                self._next_round = max(min(self._next_round, now) + ROUND, now + ROUND / 2)
                with self.loop.lock:
                    self._round()
        if self._streamer.run and self._service.rounds_since_end < 2:
            time.sleep(2 * ROUND)  # for the last setpoint and status to be delivered
        return 0

    def destroy_node(self) -> None:
        self.loop.output.release()
        super().destroy_node()

    def _round(self) -> None:
        service, run, beat = self._service, self._streamer.run, self._heartbeats.take()
        service.stopping = self.stopping
        heartbeat = deserialize_message(beat, UInt64).data if beat else None
        if status := service.round(time.monotonic(), heartbeat):
            self._status.publish(pack(status))
        if run and service.rounds_since_end == 1:
            self._log_end(run)
        if not self._streamer.running and self.loop.output.releasable:
            self.executor.create_task(self._release_output)
        self._rounds += 1
        if self._rounds % _ROUNDS_PER_DIAGNOSTICS == 0:
            self._diagnostics.publish(self.loop.now)

    def _log_end(self, run: Run) -> None:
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
            self._service.set_speed(message.data)
        except PoseDmpError as error:
            self.get_logger().error(f"refused: {error}", throttle_duration_sec=1.0)

    def _obey(self, request: InternalCommand.Request, response: Any) -> Any:
        try:
            command = unpack(request.command)
        except PoseDmpError as error:
            response.reply = pack(Reply(code=int(Code.NODE_LOST), message=str(error)))
            return response
        groundwork = self._service.prepare(command)
        with self.loop.lock:
            self._service.stopping = self.stopping
            reply = self._service.obey(command, groundwork, time.monotonic())
            if isinstance(command, Revise):
                self._next_round = max(self._next_round, reply.time + _RESPITE)
        if isinstance(command, Start):
            self.loop.wake()
        response.reply = pack(reply)
        return response


def main() -> int:
    return run_node(Merger)
