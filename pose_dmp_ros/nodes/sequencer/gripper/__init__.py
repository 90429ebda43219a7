"""The gripper's driver, for threads other than the executor's.

It sends only what it is asked for. Whoever stops polling leaves the gripper to its last command.
"""

import math
import time
from collections.abc import Callable

from rclpy.node import Node

from ....errors import PoseDmpError
from ...common.action_client import ThreadedActionClient
from . import moves
from .exchange import Exchange, gripper_fault
from .parameters import GripperSettings
from .servers import SERVERS, JointServer

_SAME = 1e-4  # m


class GripperMotion:
    def __init__(self, move: moves.Move, send: Callable[[float], Exchange]) -> None:
        self._move, self._send = move, send
        self._exchange: Exchange | None = send(next(move))

    def done(self, last: bool = False) -> bool:
        """Never waits. Raises a Fault if the gripper has failed; do not ask again after that.

        With `last`, no command follows the one under way.
        """
        if self._exchange and (report := self._exchange.poll()):
            try:
                self._exchange = None if last else self._send(self._move.send(report))
            except StopIteration:
                self._exchange = None
        return self._exchange is None


class Gripper:
    """A value is a width in m or, with `switch`, 1 to close and 0 to open."""

    def __init__(self, node: Node, settings: GripperSettings, patience: float = 2.0) -> None:
        self._settings, self._patience = settings, patience
        self._width = settings.open_width  # as last asked for
        self._grasping = False
        self._link: tuple[ThreadedActionClient, JointServer] | None = None
        self._why_not = (
            "the motion uses the gripper, but none is set up; "
            "launch with gripper:=PROFILE, or set gripper.action"
        )
        if settings.action:
            # Long before the first goal, since a server drops replies to a client that is new.
            try:
                server = SERVERS[settings.kind](settings)
                self._link = ThreadedActionClient(node, server.action_type, settings.action), server
            except PoseDmpError as error:
                self._why_not = str(error)

    def check_ready(self) -> None:
        """Waits a little for the server."""
        client, server = self._connection()
        deadline = time.monotonic() + self._patience
        while not client.server_is_ready():
            if time.monotonic() > deadline:
                raise gripper_fault(
                    f"no server of {server.interface} is on {self._settings.action} "
                    f"(gripper.action); is the gripper's driver running, and is gripper.kind right?"
                )
            time.sleep(0.01)

    def check_value(self, value: float, before: float | None, switch: bool) -> None:
        """Refuses what `start` would, without sending anything."""
        if not (value in (0, 1) if switch else math.isfinite(value) and value >= 0):
            kind = "0 or 1" if switch else "a width in m"
            raise gripper_fault(f"the gripper's value is {value}; it must be {kind}")
        widest = self._settings.open_width
        if not switch and before is not None and widest + 0.005 < value < before:
            raise gripper_fault(
                f"the grasp is {value:g} m wide, but the gripper opens only to {widest:g} m "
                "(gripper.open_width)"
            )

    def start(
        self, value: float, before: float | None, switch: bool, closes: bool | None = None
    ) -> GripperMotion:
        """An event. Unless `closes` says, it is a grasp if it narrows the opening before."""
        self.check_value(value, before, switch)
        settings, width = self._settings, self._width_of(value, switch)
        if switch:
            closes = bool(value)
        elif closes is None:
            before = self._width if before is None else min(before, settings.open_width)
            closes = width < before - _SAME or self._holds(width)
        if not closes:
            return self._begin(moves.release(settings, width), width, grasping=False)
        # Fingers that were shut in the demonstration too, say to press a button, need no object.
        needs_object = switch or width >= settings.empty_width
        move = moves.grasp(settings, None if switch else width, needs_object)
        return self._begin(move, width, grasping=True)

    def preset(self, value: float, switch: bool) -> GripperMotion:
        """The opening that a demonstration starts with. The hand may be empty or not."""
        self.check_value(value, None, switch)
        settings, width = self._settings, self._width_of(value, switch)
        if width < settings.empty_width or not width or self._holds(width):
            move = moves.grasp(settings, width or None, needs_object=False)
            return self._begin(move, width, grasping=True)
        return self._begin(moves.preset(settings, width), width, grasping=False)

    def _width_of(self, value: float, switch: bool) -> float:
        widest = self._settings.open_width
        return float(widest * (1 - value) if switch else min(value, widest))

    def _holds(self, width: float) -> bool:
        """Asking plainly for the width of the object in the hand would loosen the grasp."""
        return self._grasping and abs(width - self._width) <= _SAME

    def _begin(self, move: moves.Move, width: float, grasping: bool) -> GripperMotion:
        client, server = self._connection()
        if not client.server_is_ready():
            raise gripper_fault("the gripper's server has gone")
        self._width, self._grasping = width, grasping
        return GripperMotion(move, lambda w: Exchange(client, server, w, self._settings.timeout))

    def _connection(self) -> tuple[ThreadedActionClient, JointServer]:
        if self._link is None:
            raise gripper_fault(self._why_not)
        return self._link
