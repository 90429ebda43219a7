"""What to ask of the gripper, and whether the width at which the fingers come to rest is good."""

import math
from collections.abc import Awaitable, Callable
from dataclasses import replace
from typing import NamedTuple

from ...faults import Code, Fault
from .settings import FRANKA, GripperSettings

NEAR = 0.005  # m; also franka_gripper's default for a grasp
_REGRASP = 0.003  # m: within that default, and narrower than the object, or the hand would let go


class Report(NamedTuple):
    succeeded: bool
    stalled: bool
    width: float  # m
    first_width: float = math.nan  # in the first feedback


class MissedGrasp(Fault):
    """The gripper works, but the object is not in it."""


Ask = Callable[[float], Awaitable[Report]]  # for a width; it reports once the fingers rest


def gripper_fault(message: str) -> Fault:
    return Fault(Code.GRIPPER_FAULT, message)


async def release(ask: Ask, width: float) -> None:
    _check_width(await ask(width), width)


async def preset(ask: Ask, settings: GripperSettings, width: float) -> None:
    """To a width, from wherever the fingers are."""
    report = await ask(width)
    if settings.kind == FRANKA and not report.succeeded and _shut(report, min(width, NEAR)):
        report = await ask(width)  # from a wider opening it has grasped, so shut; now it will move
    _check_width(report, width)


async def grasp(ask: Ask, settings: GripperSettings, shown: float | None) -> float:
    """The width of what the fingers hold. `shown` is the object's, if the recording has it."""
    asked = asked_for(settings, shown)
    report = await _close(ask, settings, asked, any_width=shown is None)
    _check_closed(settings, report, shown)
    # Fingers that were shut in the demonstration too, say to press a button, need no object.
    if not settings.empty_width or (shown is not None and shown < settings.empty_width):
        return report.width
    if _is_empty(settings, report, asked, shown):
        raise _missed(f"the gripper closed on nothing{_object(shown)}")
    if report.first_width < asked - NEAR and settings.kind == FRANKA:
        raise _missed(
            f"the gripper holds nothing: it was at {mm(report.first_width)} before the grasp, "
            f"so it opened{_object(shown)}"
        )
    return report.width


async def keep(
    ask: Ask, settings: GripperSettings, shown: float, known: float | None
) -> float | None:
    """Press on whatever the fingers hold, and give its width. `known` is theirs now, if it is.

    Asking plainly for the width that was shown would loosen the grasp.
    """
    settings = replace(settings, empty_width=settings.empty_width or _REGRASP / 3)
    asked = asked_for(settings, shown)
    if settings.kind == FRANKA:
        asked = max(shown - NEAR if known is None else known - _REGRASP, 0.0)
    report = await _close(ask, settings, asked, any_width=True)
    opened = settings.kind == FRANKA and report.first_width < asked
    if opened or _is_empty(settings, report, asked, shown):
        return None
    _check_closed(settings, report, shown)
    return report.width


def asked_for(settings: GripperSettings, shown: float | None) -> float:
    """A joint controller presses only while it is short of its goal."""
    return max((shown or 0.0) - (0.0 if settings.kind == FRANKA else settings.squeeze), 0.0)


def mm(width: float) -> str:
    return f"{1000 * width:.1f} mm"


async def _close(ask: Ask, settings: GripperSettings, asked: float, any_width: bool) -> Report:
    report = await ask(asked)
    failed = settings.kind == FRANKA and not report.succeeded
    if failed and any_width and NEAR <= report.width <= settings.open_width - _REGRASP:
        # The hand fails a grasp that ends far from the width asked for. Now that width is known.
        report = await ask(report.width - _REGRASP)
    return report


def _is_empty(settings: GripperSettings, report: Report, asked: float, shown: float | None) -> bool:
    if report.width < settings.empty_width:
        return report.succeeded or report.stalled or _shut(report, settings.empty_width)
    squeezed = (
        settings.kind != FRANKA and shown is not None and asked < shown - settings.empty_width
    )
    return squeezed and report.width < asked + settings.empty_width


def _check_width(report: Report, width: float) -> None:
    if not report.stalled and not report.succeeded:
        raise gripper_fault(
            f"the gripper aborted the move to {mm(width)}; is that more than it can open "
            "(gripper.open_width)? Its server's log has the cause"
        )
    if abs(report.width - width) > NEAR:
        raise gripper_fault(f"the gripper stalled at {mm(report.width)}, on its way to {mm(width)}")


def _check_closed(settings: GripperSettings, report: Report, shown: float | None) -> None:
    """A gripper without power comes to rest too."""
    if report.width > max(settings.open_width - _REGRASP, (shown or 0.0) + NEAR):
        raise gripper_fault(f"the gripper did not close: it is still at {mm(report.width)}")
    if report.succeeded or report.stalled:
        return
    if _shut(report, settings.empty_width):
        raise _missed(f"the gripper closed on nothing{_object(shown)}")
    if report.width == 0:
        raise _missed("the gripper aborted the grasp: it closed on nothing, or its server failed")
    raise _missed(f"the gripper aborted the grasp at {mm(report.width)}{_object(shown)}")


def _shut(report: Report, width: float) -> bool:
    # A server that fails at once leaves the width at 0 too, but sends no feedback.
    return report.width < width and (report.width != 0 or report.first_width > 0)


def _missed(message: str) -> Fault:
    return MissedGrasp(Code.GRIPPER_FAULT, message)


def _object(shown: float | None) -> str:
    return "" if shown is None else f"; the step expects an object of {mm(shown)}"
