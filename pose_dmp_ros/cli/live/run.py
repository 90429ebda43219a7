"""`pose-dmp run`: send a goal, and see it through."""

import math
import sys
import warnings
from argparse import Namespace
from contextlib import suppress
from typing import Any

from ...errors import PoseDmpError, PoseDmpWarning, require_positive, require_within
from ...faults import Code
from ...files.library.names import require_id
from ...files.task_file import is_task_file, parse_task, read_task_text
from ...files.task_writing import task_of, with_options
from ...learning.objects import frames_by_name
from ...world.limits import UNITS
from ..arguments.shared import TWIST, named_poses
from ..output.columns import printable
from ..settings import given_options
from . import Failure, Signalled, connected, report

_PLANNER_TIMEOUT = 0.5  # s
_FIGURES = ["duration", "suggested_time_scale", "lag", "angular_lag", "rms_position_error"]
_FIGURES += ["max_position_error", "rms_orientation_error", "max_orientation_error"]
_FIGURES += ["mean_force", "peak_force"]
_ADVICE = {
    Code.TOO_FAR_FROM_START: "--start-mode approach moves there first",
    **dict.fromkeys((Code.NO_POSE, Code.NO_CONTROLLER), "see `pose-dmp status`"),
}


def run(args: Namespace) -> int:
    with connected(args) as connection:
        from ...nodes.client import SequenceError
        from ...nodes.commands.running import Runner

        options, runner = _options(args), Runner(connection, args.timeout)
        text = _text_to_save(args, options, runner) if args.save is not None else ""
        goal = {"planner_timeout": _PLANNER_TIMEOUT} | options
        if args.task:
            goal["task"] = args.task
        try:
            with _Progress() as progress:
                result = runner.send(args.ids, goal, args.plan_only, progress.show)
        except SequenceError as error:
            code = Code(error.code)
            message = "; ".join(filter(None, [f"{code.name}: {error}", _ADVICE.get(code)]))
            raise Failure(message, **_fields(code, error.result)) from None
        except Signalled:
            with suppress(OSError):  # the terminal may have gone
                print("pose-dmp: canceled", file=sys.stderr)
            raise
        if text:
            runner.save_task(args.save, text, args.force)
    if result.error_msg:
        warnings.warn(result.error_msg, PoseDmpWarning, stacklevel=1)
    message = result.error_msg if args.json else _summary(args, result)
    return report(args, message, **_fields(Code.SUCCESS, result))


def _options(args: Namespace) -> dict[str, Any]:
    """Those that were typed, as a task file has them."""
    if bool(args.ids) == bool(args.task):
        raise PoseDmpError("give either the IDs of primitives, or --task")
    require_positive("--timeout", args.timeout)
    if args.planner_timeout is not None:
        require_within("--planner-timeout", args.planner_timeout, 0.1, 3600)
    options = given_options(args)
    if frames := frames_by_name(args.object_frame, options.get("objects", {})):
        options["objects"] = options.get("objects", {}) | frames
    if twists := named_poses("--crossing-twist", args.crossing_twist, TWIST):
        options["crossing_twists"] = twists
    return options


def _text_to_save(args: Namespace, options: dict[str, Any], runner: Any) -> str:
    """All that could keep it from being saved is found before the arm moves."""
    require_id(args.save, "a task's name")
    if is_task_file(args.save):
        raise PoseDmpError(f"--save takes a name, and {args.save!r} would be taken for a file")
    if not args.force and args.save in runner.task_names():
        raise PoseDmpError(
            f"the task {args.save!r} is already in the library; choose another name, or replace "
            "it with --force"
        )
    if not args.task:
        return task_of(args.ids, options)
    text = read_task_text(args.task) if is_task_file(args.task) else runner.task_text(args.task)
    parse_task(text, args.task)
    return with_options(text, options)


class _Progress:
    """On a terminal, one line that changes. Otherwise, a line for each step."""

    def __init__(self) -> None:
        self._shown, self._terminal = "", sys.stderr.isatty()

    def __enter__(self) -> "_Progress":
        return self

    def __exit__(self, *exception: object) -> None:
        if self._terminal and self._shown:
            with suppress(OSError):
                print("\r\x1b[K", end="", file=sys.stderr, flush=True)

    def show(self, feedback: Any) -> None:
        rounds = zip(feedback.round, feedback.rounds, strict=True)
        parts = [
            f"step {feedback.step} {printable(feedback.primitive_id)}",
            *(f"round {number + 1} of {count}" for number, count in rounds),
            f"retry {feedback.retry}" * bool(feedback.retry),
            "waiting for the gripper" * feedback.waiting_for_gripper,
            "standing still" * (feedback.speed_scale == 0 and not feedback.waiting_for_gripper),
        ]
        state, done = ", ".join(filter(None, parts)), f"{feedback.progress:4.0%}"
        if self._terminal:
            print(f"\r{done}  {state}\x1b[K", end="", file=sys.stderr, flush=True)
        elif state != self._shown:
            print(f"{done}  {state}", file=sys.stderr, flush=True)
        self._shown = state


def _summary(args: Namespace, result: Any) -> str:
    if args.plan_only:
        peaks = result.peaks
        text = (
            f"the plan takes {result.duration:.1f} s, at up to {peaks.linear_speed:.2f} m/s and "
            f"{math.degrees(peaks.angular_speed):.0f} deg/s; nothing has moved"
        )
    else:
        error = 1000 * result.max_position_error
        text = f"done in {result.duration:.1f} s; the arm kept within {error:.1f} mm of the plan"
    return f"{text}\nsaved as the task {args.save}" if args.save else text


def _fields(code: Code, result: Any) -> dict[str, Any]:
    fields: dict[str, Any] = {"error": code.name, "error_code": int(code)}
    if result is not None:
        values = {name: getattr(result, name) for name in _FIGURES}
        fields |= {name: value if math.isfinite(value) else None for name, value in values.items()}
        fields["peaks"] = {name: getattr(result.peaks, name) for name in UNITS}
        for name in ("via_position_errors", "via_orientation_errors"):
            fields[name] = list(getattr(result, name))
    return fields
