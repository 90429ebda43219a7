"""Move the goal of a step while the motion runs."""

from dataclasses import replace
from numbers import Integral

import numpy as np
from numpy.typing import ArrayLike

from ..errors import PoseDmpError
from ..geometry import pose
from ..geometry.path import Path, at_rest
from ..geometry.quaternion import Array, norm
from .figures import Figures, broken_limit, check_workspace, measure
from .limits import LimitError, Limits
from .plan import Plan

LEAST_NOTICE = 0.2  # s before the step ends
_TRAVEL_MARGIN = 0.02  # the share of a step's travel, at each end, that counts as standing


def move_goal(
    plan: Plan, step: int, goal: ArrayLike, time: float, limits: Limits | None
) -> tuple[Plan, Figures]:
    """The plan with another goal for `step`, unchanged up to `time`; and the change's figures.

    The shift grows while the step travels, and fades while the next one does, so that what the
    tool does on the spot, such as pouring, happens at the new place. Other goals stay.
    """
    if not isinstance(step, Integral) or not 0 <= step < len(plan.names):
        raise PoseDmpError(f"step is {step}; it must be from 0 to {len(plan.names) - 1}")
    goal = pose.checked_pose("the goal", goal)
    if plan.via_times[step] - time < LEAST_NOTICE:
        raise PoseDmpError(f"too late: {plan.describe(step)} is over or about to end")
    if limits is None:
        return _shifted(plan, step, goal, time, _TRAVEL_MARGIN)

    for margin in (_TRAVEL_MARGIN, 0.0):  # if the travel alone is too short, use the whole step
        moved, figures = _shifted(plan, step, goal, time, margin)
        check_workspace(moved, figures, limits)
        fault = broken_limit(moved, figures, limits)
        if fault is None:
            return moved, figures
    raise LimitError(f"with the goal moved, {fault}")


def _shifted(
    plan: Plan, step: int, goal: Array, time: float, margin: float
) -> tuple[Plan, Figures]:
    none = at_rest(pose.IDENTITY)
    full = at_rest(pose.moved(pose.IDENTITY, pose.difference(goal, plan.goals[step])))
    path, via = plan.path, float(plan.via_times[step])
    first = path.cut_time(max(time, plan.via_times[step - 1] if step else plan.approach_time))
    grow = _travel(path, first, via, margin)
    last = step + 1 == len(plan.names)
    fade = (via, via) if last else _travel(path, via, plan.via_times[step + 1], margin)
    for start, end, offsets in (
        (*grow, (none, full)),
        (grow[1], fade[0], (full, full)),
        (*fade, (full, none)),
    ):
        if end > start:
            path = path.displaced(start, end, np.array(offsets))
    goals = plan.goals.copy()
    goals[step] = goal
    moved = replace(plan, path=path, goals=goals)
    return moved, measure(moved, first, fade[1])


def _travel(path: Path, start: float, end: float, margin: float) -> tuple[float, float]:
    """The part of an interval in which the position covers its way."""
    times = np.linspace(start, end, 200)
    way = np.cumsum(norm(path.derivative(times, 1)[:, :3])) * (times[1] - times[0])
    if margin == 0 or way[-1] < 0.01:
        return start, end
    first, last = np.interp([margin * way[-1], (1 - margin) * way[-1]], way, times)
    if last - first < max(LEAST_NOTICE, (end - start) / 4):
        return start, end
    return path.cut_time(first), path.cut_time(last)
