"""What to ask of the gripper, and whether its report is good.

A move yields each width to ask for and is sent the report. It returns, or raises a Fault.
"""

from collections.abc import Generator

from .exchange import Report, gripper_fault
from .parameters import FRANKA, GripperSettings

Move = Generator[float, Report, None]

_NEAR = 0.005  # m; also franka_gripper's default for a grasp
_REGRASP = 0.003  # m: within that default, and narrower than the object, or the hand would let go


def release(settings: GripperSettings, width: float) -> Move:
    report = yield width
    _check_width(report, width)


def preset(settings: GripperSettings, width: float) -> Move:
    """To a width, from wherever the fingers are."""
    report = yield width
    if settings.kind == FRANKA and not report.succeeded and _shut(report, min(width, _NEAR)):
        report = yield width  # from a wider opening it has grasped, so shut; now it will move
    _check_width(report, width)


def grasp(settings: GripperSettings, shown: float | None, needs_object: bool) -> Move:
    """`shown` is the object's width, if the recording has it."""
    franka = settings.kind == FRANKA
    # A joint controller presses only while it is short of its goal.
    asked = 0.0 if shown is None else shown if franka else max(shown - settings.squeeze, 0.0)
    report = yield asked
    if franka and shown is None and not report.succeeded and not report.stalled:
        # The hand fails a grasp that ends far from the width asked for. Now that width is known.
        _check_closed(settings, report, shown)
        if report.width >= _NEAR:
            report = yield report.width - _REGRASP

    empty = report.width < settings.empty_width
    if not report.succeeded and not report.stalled:
        raise gripper_fault(_why_aborted(settings, report, shown))
    if report.stalled:
        _check_closed(settings, report, shown)
    if not needs_object or not settings.empty_width:
        return
    if empty:
        raise gripper_fault(f"the gripper closed on nothing{_object(shown)}")
    if franka and report.first_width < asked - _NEAR:
        raise gripper_fault(
            f"the gripper holds nothing: it was at {_mm(report.first_width)} before the grasp, "
            f"so it opened{_object(shown)}"
        )
    if not franka and not report.stalled and (shown is None or asked < shown):
        raise gripper_fault(
            f"the gripper closed on nothing: it did not stall, and reached its goal at "
            f"{_mm(report.width)}{_object(shown)}. If there is an object, lower the controller's "
            "goal_tolerance"
        )


def _check_width(report: Report, width: float) -> None:
    if report.stalled and abs(report.width - width) > _NEAR:
        raise gripper_fault(
            f"the gripper stalled at {_mm(report.width)}, on its way to {_mm(width)}"
        )
    if not report.stalled and not report.succeeded:
        raise gripper_fault(
            f"the gripper aborted the move to {_mm(width)}; is that more than it can open "
            "(gripper.open_width)? Its server's log has the cause"
        )


def _check_closed(settings: GripperSettings, report: Report, shown: float | None) -> None:
    """A gripper without power stalls too."""
    if report.width > max(settings.open_width - _REGRASP, (shown or 0.0) + _NEAR):
        raise gripper_fault(f"the gripper did not close: it is still at {_mm(report.width)}")


def _shut(report: Report, width: float) -> bool:
    # A server that fails at once leaves the width at 0 too, but sends no feedback.
    return report.width < width and (report.width != 0 or report.first_width > 0)


def _why_aborted(settings: GripperSettings, report: Report, shown: float | None) -> str:
    if _shut(report, settings.empty_width):
        return f"the gripper closed on nothing{_object(shown)}"
    if report.width == 0:
        return "the gripper aborted the grasp: it closed on nothing, or its server failed"
    return f"the gripper aborted the grasp at {_mm(report.width)}{_object(shown)}"


def _object(shown: float | None) -> str:
    return "" if shown is None else f"; the step expects an object of {_mm(shown)}"


def _mm(width: float) -> str:
    return f"{1000 * width:.1f} mm"
