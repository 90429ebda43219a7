"""Check a change to a running plan, and on a retimed plan give it the time that it needs."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import NamedTuple

from ...errors import PoseDmpError
from ...world.limits import LimitError, Limits
from ..bending import Window
from ..checks.checking import Verdict, judge
from ..checks.reach import check_change
from ..plan import Plan
from ..rollout.measuring import Figures, measure, slowdowns
from .easing import with_room

LEAST_NOTICE = 0.2  # s

_SLOWER_STILL = (1.15, 1.8, 3.0)  # than the change asks for; easing in takes some of its time


class Change(NamedTuple):
    plan: Plan
    bends: list[Window]  # where the shape of the path has changed
    end: float  # from here on the plan is as it was


# The ways to change a plan after a time, the best first.
Bend = Callable[[Plan, float], Iterable[Change]]


def checked_change(
    plan: Plan, bend: Bend, time: float, limits: Limits | None, moved: str
) -> tuple[Plan, Figures]:
    """The first way that fits, and the figures of what it changes."""
    for change in bend(plan, time):
        verdict = _judge(change.plan, (min(change.bends)[0], change.end), limits)
        if verdict.fault is None:
            return verdict.plan, verdict.figures
    if plan.retimed:
        bends = _too_fast(change.bends, verdict.figures, limits)
        for more in _SLOWER_STILL:
            with suppress(PoseDmpError):  # the first refusal says more
                room = with_room(plan, bends, time, more * verdict.slowdown, limits or Limits())
                *_, change = bend(room.plan, room.free)
                span = min(room.start, min(change.bends)[0]), max(room.end, change.end)
                slower = _judge(change.plan, span, limits)
                if slower.fault is None:
                    return slower.plan, slower.figures
    raise LimitError(f"with {moved} moved, {verdict.fault}")


def _judge(plan: Plan, span: Window, limits: Limits | None) -> Verdict:
    figures = measure(plan, *span)
    if plan.joints is None:
        return judge(plan, figures, limits, None)
    return judge(plan, figures, limits, lambda: check_change(plan, figures, plan.joints))


def _too_fast(bends: list[Window], figures: Figures, limits: Limits | None) -> list[Window]:
    """The bends that break a limit, or all if a joint is at fault. Those that touch are one."""
    joined: list[Window] = []
    for start, end in sorted(bend for bend in bends if bend[1] > bend[0]):
        if joined and start <= joined[-1][1]:
            start, end = joined[-1][0], max(end, joined.pop()[1])
        joined.append((start, end))
    times = figures.times[slowdowns(figures, limits or Limits()) > 1]
    return [(a, b) for a, b in joined if ((times >= a) & (times <= b)).any()] or joined
