"""Work the gripper for a plan's events, and notice an object that slips out.

A command is never canceled: franka_gripper then stops the hand, and ros2_controllers hold the
fingers where they are. Either takes the force out of a grasp.
"""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass

from ...faults import Fault
from ...planning.plan import Event
from .. import times
from ..commands import FindGripper, MoveFingers
from ..port import Interrupt, Port
from . import moves
from .moves import NEAR, Report, gripper_fault, mm
from .settings import FRANKA, GripperSettings

_SAME = 1e-4  # m
_AT_REST = 0.0005  # m that resting fingers may seem to move
_RESTING_TIME = 0.3  # s; longer than fingers take to get going
_LOOK_AGAIN = 0.1  # s
_GIVE = 0.25  # the share of its width by which an object may yield after the grasp
_ODD_WIDTH = 0.015  # m from the width that was shown


@dataclass
class _Grasp:
    width: float  # at which the fingers came to rest
    least: float  # any narrower, and they hold nothing
    confirmed: bool = False  # by the joint, which may otherwise not be this gripper's
    lost_at: float | None = None


class _LeftUndone(Exception):
    pass


class Gripper:
    """An event's value is a width in m or, as a switch, 1 to close and 0 to open."""

    def __init__(self, port: Port, settings: GripperSettings) -> None:
        self._port, self._settings = port, settings
        self._width = settings.open_width  # as last asked for
        self._grasp: _Grasp | None = None
        self._measured = (-math.inf, 0.0)  # when, and the width
        self._starts_holding = False

    def check(self, events: Sequence[Event], opening: Event | None) -> None:
        """Refuse what cannot be done, without sending anything."""
        widest = self._settings.open_width
        for _, value, before, switch, _ in filter(None, (opening, *events)):
            if not (value in (0, 1) if switch else math.isfinite(value) and value >= 0):
                kind = "0 or 1" if switch else "a width in m"
                raise gripper_fault(f"the gripper's value is {value}; it must be {kind}")
            if not switch and before is not None and widest + NEAR < value < before:
                raise gripper_fault(
                    f"the grasp is {value:g} m wide, but the gripper opens only to {widest:g} m "
                    "(gripper.open_width)"
                )

    async def find(self, interrupt: Interrupt) -> None:
        action, deadline = self._settings.action, self._port.awake + times.DISCOVERY
        if not action:
            raise gripper_fault(
                "the motion uses the gripper, but none is set up; "
                "launch with gripper:=PROFILE, or set gripper.action"
            )

        def check() -> None:
            interrupt()
            if self._port.awake > deadline:
                raise gripper_fault(
                    f"no server of the kind {self._settings.kind} is on {action} (gripper.action); "
                    "is the gripper's driver running, and is gripper.kind right?"
                )

        await self._port.call(FindGripper(), check)

    def begin_run(self, events: Sequence[Event], opening: Event | None) -> None:
        """An object that was lost before counts only if the motion was shown carrying it."""
        narrow = opening and self._width_of(opening) < self._settings.open_width - NEAR
        self._starts_holding = bool(narrow and not (events and events[0].closes))
        if self._grasp and self._grasp.lost_at is not None and not self._starts_holding:
            self._grasp = None

    def measure(self, width: float) -> None:
        self._measured = self._port.now, width
        if grasp := self._grasp:
            grasp.confirmed |= abs(width - grasp.width) < NEAR
            if grasp.confirmed and width < grasp.least:
                grasp.lost_at = width

    def slip(self) -> Fault | None:
        """It is told once."""
        if (grasp := self._grasp) is None or grasp.lost_at is None:
            return None
        self._grasp = None
        return gripper_fault(
            f"the object has slipped out: the fingers held it at {mm(grasp.width)}, and have "
            f"closed to {mm(grasp.lost_at)}"
        )

    async def do(self, event: Event, ending: Callable[[], bool], warnings: list[str]) -> None:
        """A goal that is `ending` may complete a grasp, but sends nothing more that opens."""
        settings, width, held = self._settings, self._width_of(event), self._grasp
        shown, same = None if event.switch else width, abs(width - self._width) <= _SAME
        closes = event.closes
        if closes is None and event.step >= 0:
            before = self._width if event.before is None else event.before
            closes = width < min(before, settings.open_width) - _SAME
        known = self._known(held)
        keeps = self._starts_holding
        if event.step >= 0:
            there = event.value == event.before or (known is not None and abs(known - width) < NEAR)
            narrow = width < settings.open_width - NEAR
            keeps = bool(held and same) or (there and narrow and event.closes is not False)
        self._width, self._grasp, asked = width, None, list[float]()

        async def ask(width: float) -> Report:
            if event.step < 0 and asked and width >= asked[-1] and ending():
                raise _LeftUndone
            asked.append(width)
            return await self._ask(width)

        with suppress(_LeftUndone):
            if keeps and (found := await moves.keep(ask, settings, width, known)):
                self._hold(found, shown)
            elif closes:
                self._hold(found := await moves.grasp(ask, settings, shown), shown)
                if shown and abs(found - shown) > _ODD_WIDTH:
                    warnings.append(f"the gripper grasped at {mm(found)}, not at {mm(shown)}")
            elif event.step >= 0:
                await self._release(ask, width, held)
            elif width >= max(settings.empty_width, _SAME):
                await moves.preset(ask, settings, width)

    async def _release(self, ask: moves.Ask, width: float, held: _Grasp | None) -> None:
        """Some drivers tell the width only during a move, so a slip may show only now."""
        self._grasp = held if held and width > held.width else None
        try:
            await moves.release(ask, width)
            if fault := self.slip():
                raise fault
        finally:
            self._grasp = None

    def _width_of(self, event: Event) -> float:
        widest = self._settings.open_width
        return float(widest * (1 - event.value) if event.switch else min(event.value, widest))

    def _known(self, held: _Grasp | None) -> float | None:
        when, width = self._measured
        return width if self._port.now - when < 1 else held.width if held else None

    def _hold(self, width: float, shown: float | None) -> None:
        settings = self._settings
        if width < max(settings.empty_width, NEAR):
            return  # too thin to tell by the width
        on_nothing = 0.0 if settings.kind == FRANKA else moves.asked_for(settings, shown)
        least = max(width - max(NEAR, _GIVE * width), on_nothing + settings.empty_width)
        confirmed = abs((self._known(None) or math.inf) - width) < NEAR
        self._grasp = _Grasp(width, min(least, width - 4 * _AT_REST), confirmed)

    async def _ask(self, width: float) -> Report:
        """A joint controller may report while the fingers still move, so it is asked again."""
        port = self._port
        began, report = port.awake, await self._send(width, port.awake)
        rest, since = report.width, port.awake
        while self._settings.kind != FRANKA and (report.succeeded or report.stalled):
            if abs(report.width - rest) > _AT_REST:
                rest, since = report.width, port.awake
            if abs(rest - width) <= 2 * _AT_REST or port.awake - since >= _RESTING_TIME:
                break
            await port.sleep(_LOOK_AGAIN)
            report = await self._send(width, began)
        return report

    async def _send(self, width: float, began: float) -> Report:
        port, call, timeout = self._port, MoveFingers(width), self._settings.timeout
        sent, patience = port.awake, min(timeout, times.GRIPPER_REPLY)

        def check() -> None:
            if call not in port.accepted and port.awake - sent > patience:
                raise gripper_fault(f"the gripper did not answer the command within {patience:g} s")
            if port.awake - began > timeout and (call in port.accepted or sent > began):
                raise gripper_fault(
                    f"the gripper did not finish within {timeout:g} s (gripper.timeout)"
                )

        return await port.call(call, check)
