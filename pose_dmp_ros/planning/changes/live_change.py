"""Check a change to a running plan, and on a retimed plan give it the time that it needs."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import NamedTuple

from ...errors import PoseDmpError
from ...world.limits import LimitError, Limits
from ..bending import Window
from ..checks.checking import judge
from ..plan import Plan
from ..rollout.measuring import Rollout, slowdowns
from .easing import with_easing

LEAST_NOTICE = 0.2  # s

_SLOWER_STILL = (1.15, 1.8, 3.0)  # than the change asks for; easing in takes some of its time


class Bent(NamedTuple):
    plan: Plan
    bends: list[Window]  # where the shape of the path has changed
    end: float  # from here on the plan is as it was


# The ways to change a plan after a time, the best first.
Bend = Callable[[Plan, float], Iterable[Bent]]


def checked_change(plan: Plan, bend: Bend, time: float, moved: str) -> Plan:
    """The first way that passes the checks."""
    for change in bend(plan, time):
        changed, violation = judge(change.plan, min(change.bends)[0], change.end)
        if violation is None:
            return changed
    assert violation and violation.slowdown and changed.rollout
    if plan.retimed:
        limits = plan.world.planning_limits
        bends = _too_fast(change.bends, changed.rollout, limits)
        for more in _SLOWER_STILL:
            with suppress(PoseDmpError):  # the first refusal says more
                eased = with_easing(plan, bends, time, more * violation.slowdown, limits)
                *_, change = bend(eased.plan, eased.free)
                span = min(eased.start, min(change.bends)[0]), max(eased.end, change.end)
                changed, still = judge(change.plan, *span)
                if still is None:
                    return changed
    raise LimitError(f"with {moved} moved, {violation.message}")


def _too_fast(bends: list[Window], rollout: Rollout, limits: Limits) -> list[Window]:
    """The bends that break a limit, or all if a joint is at fault. Those that touch are one."""
    joined: list[Window] = []
    for start, end in sorted(bend for bend in bends if bend[1] > bend[0]):
        if joined and start <= joined[-1][1]:
            start, end = joined[-1][0], max(end, joined.pop()[1])
        joined.append((start, end))
    times = rollout.times[slowdowns(rollout, limits) > 1]
    return [(a, b) for a, b in joined if ((times >= a) & (times <= b)).any()] or joined
