"""Hold a plan against the limits and the arm, and say what would fit."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from .figures import Figures, broken_limit, check_workspace, measure, slowdown_needed
from .limits import LimitError, Limits
from .plan import Plan
from .request import TIME_SCALE_RANGE, Request
from .timing import DEFAULT_TIMING


class _Verdict(NamedTuple):
    plan: Plan
    figures: Figures
    fault: str | None  # what is too fast
    slowdown: float


def checked_plan(
    request: Request, make: Callable[[Request], Plan], limits: Limits | None
) -> tuple[Plan, Figures]:
    """The plan and its figures; or a refusal, which for a LimitError has a time scale that fits."""
    verdict = _judge(make(request), request, limits)
    fault, time_scale = verdict.fault, request.options.time_scale
    if fault is None:
        return verdict.plan, verdict.figures
    advice = ""
    if request.timing == DEFAULT_TIMING:
        advice = ". The timing 'fit' slows down only where a limit needs it"
    else:
        time_scale = max(time_scale, 1.0)  # below 1, a retimed motion is at its limits anyway
    # A chosen crossing velocity does not slow down with the rest, so try before promising.
    for _ in range(4):
        time_scale = math.ceil(101 * time_scale * verdict.slowdown) / 100
        if time_scale > TIME_SCALE_RANGE[1]:
            break
        slower = replace(request, options=replace(request.options, time_scale=time_scale))
        verdict = _judge(make(slower), slower, limits)
        if verdict.fault is None:
            raise LimitError(f"{fault}; time scale {time_scale:g} would fit{advice}", time_scale)
    raise LimitError(f"{fault}; slowing down does not help{advice}")


def _judge(plan: Plan, request: Request, limits: Limits | None) -> _Verdict:
    figures = measure(plan)
    fault, slowdown = None, 1.0
    if limits:
        check_workspace(plan, figures, limits)
        fault = broken_limit(plan, figures, limits)
        slowdown = max(slowdown_needed(figures.peaks, limits).values())
    return _Verdict(plan, figures, fault, slowdown)
