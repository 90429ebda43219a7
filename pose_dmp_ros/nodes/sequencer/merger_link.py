"""The sequencer's side of its private talk with the merger."""

import secrets
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from rclpy.node import Node
from rclpy.task import Future
from std_msgs.msg import UInt64

from ...faults import Code, Fault
from ...geometry.quaternion import Array
from ...msg import InternalStatus
from ...srv import InternalCommand
from ...world.limits import Limits
from ..common.calls import call
from ..common.messages.programs import limits_from_reply
from ..common.private_names import COMMAND, COMMAND_PATIENCE, HEARTBEAT, STATUS

Command: TypeAlias = InternalCommand.Request

_TRIES = 12
_DISCOVERY = 2.0  # s for a pose or a controller that may only be slow to appear
_YOUTH = 7.0  # s; DDS is slower still to find a merger that replaces a killed one
_PASSING = (Code.NO_POSE, Code.CLOCK_FAULT, Code.NO_CONTROLLER)

Interruption: TypeAlias = Callable[[], None]  # raises the Fault for which a goal has to end


@dataclass(frozen=True, eq=False)
class ArmState:
    frame: str
    limits: Limits
    longest_silence: float  # s without a status, after which the merger moves no more
    running: bool
    start: Array  # where a motion would start; empty if there is no usable pose
    start_is_setpoint: bool
    fault: Fault | None


class MergerLink:
    def __init__(self, node: Node) -> None:
        self._commands = node.create_client(InternalCommand, COMMAND)
        self._heartbeats = node.create_publisher(UInt64, HEARTBEAT, 1)
        node.create_subscription(InternalStatus, STATUS, self._note, 1)
        self._news = threading.Event()
        self._changing_run = threading.Lock()  # or the last run's end could pass for the new one's
        self.status = InternalStatus()  # of the last run that was started here
        self._heard = self._merger_time = 0.0
        self._unanswered: Future | None = None

    @property
    def silence(self) -> float:
        """Seconds since `status` came."""
        return time.monotonic() - self._heard

    def describe(self, interrupt: Interruption, patient: bool = True) -> ArmState:
        return self._ask(Command.DESCRIBE, interrupt, patient)

    def prepare(self, interrupt: Interruption) -> ArmState:
        """As `describe`, but it also waits for the controller."""
        return self._ask(Command.PREPARE, interrupt, True)

    def start(self, command: Command) -> None:
        """To be called right after `prepare`."""
        command.command = Command.START
        before = self._expect(InternalStatus(run_id=secrets.randbits(63) + 1))
        try:
            self._order(command)
        except Fault as fault:
            if fault.code != Code.NODE_LOST:
                self._expect(before)
            raise
        self._heard = time.monotonic()

    def revise(self, command: Command, same_until: float) -> None:
        command.command, command.same_until = Command.REVISE, same_until
        self._order(command)

    def stop(self, why: Fault) -> None:
        self._tell(Command(command=Command.STOP, error_code=int(why.code), error_msg=str(why)))

    def release(self, hold: int) -> None:
        self._tell(Command(command=Command.RELEASE, hold=hold))

    def beat(self) -> None:
        self._heartbeats.publish(UInt64(data=self.status.run_id))

    def await_news(self, seconds: float) -> bool:
        news = self._news.wait(seconds)
        if news:
            self._news.clear()
        return news

    def _note(self, status: InternalStatus) -> None:
        with self._changing_run:
            if status.run_id == self.status.run_id:
                self.status, self._heard, self._merger_time = status, time.monotonic(), status.time
                self._news.set()

    def _expect(self, status: InternalStatus) -> InternalStatus:
        with self._changing_run:
            before, self.status = self.status, status
        return before

    def _tell(self, command: Command) -> None:
        """Waiting for a reply would hold up the heartbeat, so the caller repeats it instead."""
        if self._unanswered:
            self._commands.remove_pending_request(self._unanswered)
        command.run_id = self.status.run_id
        self._unanswered = self._commands.call_async(command)

    def _order(self, command: Command) -> None:
        command.run_id, command.as_of = self.status.run_id, self._merger_time
        reply = self._send(command)
        if reply.error_code:
            raise Fault(reply.error_code, reply.error_msg)

    def _ask(self, question: int, interrupt: Interruption, patient: bool) -> ArmState:
        """If patient, asks again for a while, as long as the fault is one that may pass."""
        status, deadline = self.status, time.monotonic() + _DISCOVERY
        command = Command(command=question, last_setpoint=status.setpoint if status.ended else [])
        while True:
            reply = self._send(command, interrupt)
            waited = time.monotonic() > deadline and reply.uptime > _YOUTH
            if reply.error_code not in _PASSING or waited or not patient:
                break
            interrupt()
            time.sleep(0.03)
        return ArmState(
            reply.frame_id,
            limits_from_reply(reply),
            reply.longest_silence,
            reply.running,
            np.array(reply.start),
            reply.start_is_setpoint,
            Fault(reply.error_code, reply.error_msg) if reply.error_code else None,
        )

    def _send(
        self, command: Command, interrupt: Interruption | None = None
    ) -> InternalCommand.Response:
        reply = call(self._commands, command, "merger", COMMAND_PATIENCE, _TRIES, interrupt)
        self._merger_time = reply.time
        return reply
