"""Check a change to a running plan, and on a retimed plan give it the time that it needs."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain

from ...world.limits import LimitError
from ..checks.checking import judge
from ..plan import Plan
from ..steps.bending import Window
from .draft import Draft
from .pacing import CapFrom, joint_cap, paced, zones_around

LEAST_NOTICE = 0.2  # s

_FEWEST_PIECES = 6  # of a bend
_LAST_SHARES = (0.7, 0.4, 0.2, 0.08)  # of a bend's way, that it is tried in next

# The ways to bend a draft from a time on its own clock, the best first.
Bend = Callable[[Draft, float], Iterable[Draft]]


def checked_change(
    plan: Plan, windows: Sequence[Window], bend: Bend, time: float, moved: str
) -> Plan:
    """The first way that passes the checks. The `windows` hold all that is to be bent."""
    plan = replace(plan, reached=time, unbent=None)
    zones = zones_around(plan, windows, time)
    unbent = Draft.of(plan, zones)
    now = unbent.after(time)
    for start, end in windows:
        start, end = max(now, unbent.before(start)), unbent.after(end)
        unbent = unbent.finer(start, end, max(end - start, LEAST_NOTICE / 4) / _FEWEST_PIECES)
    slowed = (unbent.law.controls != 1).any()
    for draft in bend(unbent, now):
        spliced, times = draft.spliced()
        changed, violation = judge(spliced, times[0], times[-1])
        if violation is None:
            break
    if plan.retimed and (violation or slowed):  # it may no longer need an earlier slowing
        cap = joint_cap(draft, times, changed.joints) if changed.joints else None
        later = _later_bends(unbent, bend, *min(draft.bends)) if violation else ()
        for each in chain([draft], later):
            if repaced := _repaced(each, zones, cap):
                return repaced
    if violation:
        raise LimitError(f"with {moved} moved, {violation.message}")
    return changed


def last_moment(plan: Plan) -> Window:
    """The window for a change that lasts to the end."""
    return plan.path.duration - LEAST_NOTICE / 4, plan.path.duration


def _later_bends(unbent: Draft, bend: Bend, start: float, end: float) -> Iterator[Draft]:
    """A motion at its limits may have to brake before it can bend."""
    for share in _LAST_SHARES:
        length = share * (end - start)
        finer = unbent.finer(
            max(start, unbent.within((end - 2 * length, end))[0]), end, length / _FEWEST_PIECES
        )
        later = finer.within((end - length, end))[0]
        *_, draft = bend(finer, max(start, later))
        yield draft


def _repaced(draft: Draft, zones: Sequence[Window], cap: CapFrom | None) -> Plan | None:
    for zone in zones:
        if (slower := paced(draft, zone, cap)) is None:
            return None
        draft = slower
    spliced, times = draft.spliced()
    changed, violation = judge(spliced, times[0], times[-1])
    return None if violation else changed
