"""Check a change to a running plan, and on a retimed plan give it the time that it needs."""

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..geometry.slowing import Slowing
from .figures import Figures, broken_limit, check_workspace, measure, slowdowns
from .limits import LimitError, Limits
from .plan import Plan
from .site import Window

LEAST_NOTICE = 0.2  # s

_EASING = 0.5  # s
_SLOWINGS = (1.5, 2.5, 4.0)


class Change(NamedTuple):
    plan: Plan
    bends: list[Window]  # where the shape of the path has changed
    end: float  # from here on the plan is as it was


def checked_change(
    changes: Iterable[Change], time: float, limits: Limits | None, moved: str
) -> tuple[Plan, Figures]:
    """The first of these ways to change a plan after `time` that fits, and the change's figures."""
    for change in changes:
        plan, figures, fault = _judge(change.plan, min(change.bends)[0], change.end, limits)
        if fault is None:
            return plan, figures
    if plan.retimed:
        bends = _too_fast(change.bends, figures, limits)
        for factor in _SLOWINGS:
            slowed = change.plan
            for start, end in sorted(bends, reverse=True):
                start = slowed.path.cut_time(max(time, start - _EASING))
                slowed = _slowed(slowed, Slowing(start, end, _EASING, factor))
            first = min(start, min(change.bends)[0])
            plan, figures, still = _judge(slowed, first, math.inf, limits)
            if still is None:
                return plan, figures
    raise LimitError(f"with {moved} moved, {fault}")


def _judge(
    plan: Plan, start: float, end: float, limits: Limits | None
) -> tuple[Plan, Figures, str | None]:
    figures, fault = measure(plan, start, end), None
    if limits:
        check_workspace(plan, figures, limits)
        fault = broken_limit(plan, figures, limits)
    return plan, figures, fault


def _too_fast(bends: list[Window], figures: Figures, limits: Limits | None) -> list[Window]:
    times = figures.times[slowdowns(figures, limits) > 1] if limits else np.zeros(0)
    return [(a, b) for a, b in bends if ((times >= a) & (times <= b)).any()] or bends


def _slowed(plan: Plan, slowing: Slowing) -> Plan:
    return replace(
        plan,
        path=slowing.of(plan.path),
        via_times=slowing.clock(plan.via_times),
        visits=tuple(visit.at(lambda time: float(slowing.clock(time))) for visit in plan.visits),
        approach_time=float(slowing.clock(plan.approach_time)),
    )
