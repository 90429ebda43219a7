"""Hold a plan against the limits and the arm, and say what would fit."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from ...geometry.frames import common_frame
from ...world.limits import LimitError, Limits
from ..plan import Plan
from ..request import TIME_SCALE_RANGE, Request
from ..rollout.measuring import Figures, broken_limit, check_workspace, measure, slowdown_needed
from ..timing import DEFAULT_TIMING
from .reach import JointPath, JointSpeedError, check_reach


class Verdict(NamedTuple):
    plan: Plan
    figures: Figures
    fault: str | None  # what is too fast
    slowdown: float


def checked_plan(
    request: Request, make: Callable[[Request], Plan], limits: Limits | None
) -> tuple[Plan, Figures]:
    """The plan and its figures; or a refusal, which for a LimitError has a time scale that fits."""
    if request.arm:
        frame = common_frame((primitive.frame for primitive in request.primitives), "primitives")
        request = replace(request, arm=request.arm.in_frame(frame))
    verdict = _judge_whole(make(request), request, limits)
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
        verdict = _judge_whole(make(slower), slower, limits)
        if verdict.fault is None:
            raise LimitError(f"{fault}; time scale {time_scale:g} would fit{advice}", time_scale)
    raise LimitError(f"{fault}; slowing down does not help{advice}")


def judge(
    plan: Plan, figures: Figures, limits: Limits | None, follow: Callable[[], JointPath] | None
) -> Verdict:
    """What no slowing can mend is raised. `follow` checks the plan in the arm's joints."""
    faults: list[tuple[float, str]] = []
    if limits:
        check_workspace(plan, figures, limits)
        if fault := broken_limit(plan, figures, limits):
            faults.append((max(slowdown_needed(figures.peaks, limits).values()), fault))
    if follow:
        try:
            plan = replace(plan, joints=follow())
        except JointSpeedError as error:
            faults.append((error.slowdown, str(error)))
    slowdown, fault = max(faults, default=(1.0, None))
    return Verdict(plan, figures, fault, slowdown)


def _judge_whole(plan: Plan, request: Request, limits: Limits | None) -> Verdict:
    figures, arm = measure(plan), request.arm
    if arm is None:
        return judge(plan, figures, limits, None)
    return judge(
        plan, figures, limits, lambda: check_reach(plan, figures, arm, request.start_joints)
    )
