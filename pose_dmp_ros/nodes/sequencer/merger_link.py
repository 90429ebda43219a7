"""The sequencer's side of its private talk with the merger."""

import secrets
import threading
import time
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from rclpy.node import Node
from std_msgs.msg import Empty

from ...faults import Code, Fault
from ...geometry.quaternion import Array
from ...msg import InternalStatus
from ...planning.limits import Limits
from ...planning.plan import Plan
from ...srv import InternalCommand
from ..common.calls import call
from ..common.plan_messages import command_from_plan, limits_from_reply
from ..common.private_names import COMMAND, HEARTBEAT, STATUS

Command: TypeAlias = InternalCommand.Request

_PATIENCE = 6.0  # s for a reply
_DISCOVERY = 2.0  # s for a pose or a controller that may only be slow to appear
_YOUTH = 7.0  # s; DDS is slower still to find a merger that replaces a killed one


@dataclass(frozen=True, eq=False)
class ArmState:
    frame: str
    limits: Limits
    running: bool
    start: Array  # where a motion would start; empty if there is a fault
    fault: Fault | None


class MergerLink:
    def __init__(self, node: Node) -> None:
        self._commands = node.create_client(InternalCommand, COMMAND)
        self._heartbeats = node.create_publisher(Empty, HEARTBEAT, 1)
        node.create_subscription(InternalStatus, STATUS, self._note, 1)
        self._news = threading.Event()
        self.status = InternalStatus()  # of the last run that was started here
        self._heard = 0.0

    @property
    def silence(self) -> float:
        """Seconds since `status` came."""
        return time.monotonic() - self._heard

    def describe(self, continues: bool = False, patient: bool = True) -> ArmState:
        command = Command(command=Command.DESCRIBE, continues=continues)
        reply = self._send(command, (Code.NO_POSE, Code.CLOCK_FAULT) if patient else ())
        fault = Fault(reply.error_code, reply.error_msg) if reply.error_code else None
        limits = limits_from_reply(reply)
        return ArmState(reply.frame_id, limits, reply.running, np.array(reply.start), fault)

    def start(self, plan: Plan, peaks: dict[str, float], continues: bool) -> None:
        command = command_from_plan(plan, peaks)
        command.command, command.continues = Command.START, continues
        self.status = InternalStatus(run_id=secrets.randbits(63) + 1)
        self._order(command, (Code.NO_CONTROLLER, Code.NO_POSE))
        self._heard = time.monotonic()

    def revise(self, plan: Plan, peaks: dict[str, float], same_until: float) -> None:
        command = command_from_plan(plan, peaks)
        command.command, command.same_until = Command.REVISE, same_until
        self._order(command)

    def stop(self, why: Fault) -> None:
        self._order(Command(command=Command.STOP, error_code=int(why.code), error_msg=str(why)))

    def beat(self) -> None:
        self._heartbeats.publish(Empty())

    def await_news(self, seconds: float) -> bool:
        news = self._news.wait(seconds)
        if news:
            self._news.clear()
        return news

    def _note(self, status: InternalStatus) -> None:
        if status.run_id == self.status.run_id:
            self.status, self._heard = status, time.monotonic()
            self._news.set()

    def _order(self, command: Command, passing: tuple[Code, ...] = ()) -> None:
        command.run_id = self.status.run_id
        reply = self._send(command, passing)
        if reply.error_code:
            raise Fault(reply.error_code, reply.error_msg)

    def _send(self, command: Command, passing: tuple[Code, ...]) -> InternalCommand.Response:
        """Tries again for a while, as long as the reply is one of the faults that may pass."""
        deadline = time.monotonic() + _DISCOVERY
        while True:
            reply = call(self._commands, command, "merger", _PATIENCE, tries=6)
            waited = time.monotonic() > deadline and reply.uptime > _YOUTH
            if reply.error_code not in passing or waited:
                return reply
            time.sleep(0.03)
