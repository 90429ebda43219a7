"""Make a plan clear, if it asks for that: bend it, give the bends their time, and check again."""

import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import islice

import numpy as np

from ...errors import PoseDmpError, PoseDmpWarning
from ...faults import Code, Fault
from ...geometry.path import Path
from ...geometry.pose import LARGEST_VALUE
from ...tasks.task import Task
from ...world.limits import LimitError, Limits
from ..changes.draft import Draft
from ..changes.pacing import joint_cap, paced, zones_around
from ..checks.checking import checked_plan, judge
from ..checks.collision.checks import describe_hits, scene_of
from ..checks.collision.scene import Scene
from ..checks.collision.sweep import Gap
from ..checks.touches import check_touches
from ..plan import Plan
from ..steps.bending import Window
from .detour import Detour, Search
from .hurried_work import body_too_near, warn_of_hurried_work
from .stretches import stretches_around

_SLACKS = (0.003, 0.004, 0.006)  # m; the arm's true way differs a little from the search's
_MOST_TRIES = 3
_FEWEST_PIECES = 24  # of a bend
_ANYWHERE = Limits(workspace_min=(-LARGEST_VALUE,) * 3, workspace_max=(LARGEST_VALUE,) * 3)

Change = Callable[[Plan, float], Plan]  # from a path time on


def clear_plan(task: Task, make: Callable[[Task], Plan]) -> Plan:
    """As `checked_plan`, and with `avoid`, bent where it has to be."""

    def checked(given: Task) -> Plan:
        return checked_plan(given, lambda asked: replace(make(asked), blind=task.avoid))

    plan = checked(task)
    if task.avoid and (name := body_too_near(task, plan)):
        message = f"the tool works too near {name!r} for 'fastest', so the timing is 'careful'"
        warnings.warn(message, PoseDmpWarning, stacklevel=2)
        plan = checked(replace(task, timing="careful"))
    else:
        warn_of_hurried_work(task, plan)
    return cleared(plan, 0.0) if task.avoid else plan


def clearly_changed(change: Change, plan: Plan, time: float) -> Plan:
    """A live change, which on a plan with `avoid` may need a bend in turn."""
    if not (plan.avoid and plan.world.has_bodies):
        return change(plan, time)
    return cleared(change(replace(plan, blind=True), time), time)


def cleared(plan: Plan, time: float) -> Plan:
    """For a plan that has passed all other checks. It stays as it is up to `time`."""
    if plan.world.has_bodies:
        scene = scene_of(plan)
        if hits := _hits(scene):
            unbent = plan.unbent or plan.path
            plan = replace(_bent_clear(scene, hits, time, _SLACKS), unbent=unbent)
    plan = replace(plan, blind=False)
    if plan.world.has_bodies and (violation := check_touches(plan, plan.world)):
        raise Fault(violation.code, f"{violation.message}; no bend helps at a touch")
    return plan


def _hits(scene: Scene) -> list[Gap]:
    return [gap for gaps in scene.hits() for gap in gaps]


def _bent_clear(scene: Scene, hits: list[Gap], time: float, slacks: Sequence[float]) -> Plan:
    plan, stretches = replace(scene.plan, blind=True), stretches_around(scene, hits, time)
    zones = zones_around(replace(plan, retimed=True), stretches, time)
    draft, problem = Draft.of(plan, zones), ""
    for start, end in stretches:
        draft = draft.finer(draft.before(start), draft.after(end), (end - start) / _FEWEST_PIECES)
    tries = _MOST_TRIES if slacks == _SLACKS else 1
    for bent in islice(_bent_drafts(scene, draft, stretches, slacks[0]), tries):
        try:
            after = Scene(_with_its_time(bent, zones, time))
            if not (left := _hits(after)):
                return after.plan
            if slacks[1:]:
                return _bent_clear(after, left, time, slacks[1:])
        except PoseDmpError as error:
            if getattr(error, "code", None) != Code.COLLISION:
                problem = problem or f" that the arm can take (on the nearest, {error})"
    raise Fault(Code.COLLISION, f"{describe_hits(plan, hits)}; no way round it was found{problem}")


def _bent_drafts(
    scene: Scene, draft: Draft, stretches: list[Window], slack: float
) -> Iterator[Draft]:
    """With each stretch's best detour, then with the next ones of those that have more."""
    bends = tuple((draft.after(start), draft.before(end)) for start, end in stretches)
    if any(start >= end for start, end in bends):
        return
    breaks, times = draft.shape.breaks, draft.times
    windows = np.interp(bends, breaks, times).tolist()
    searches = [
        Search(scene, (start, end), lambda at: np.interp(at, times, breaks), slack).detours()
        for start, end in windows
    ]
    chosen: list[Detour | None] = [None] * len(searches)
    while True:
        fresh = False
        for i, search in enumerate(searches):
            if found := next(search, None):
                chosen[i], fresh = found, True
            elif chosen[i] is None:
                return
        if not fresh:
            return
        states = np.zeros((len(breaks), 3, 7))
        for shifts, coordinates in filter(None, chosen):
            for order in range(3):
                states[:, order, :3] += shifts.basis(breaks, order) @ coordinates
        shape = Path(breaks, draft.shape.coefficients + Path.through(breaks, states).coefficients)
        yield replace(draft, shape=shape, bends=bends)


def _with_its_time(draft: Draft, zones: Sequence[Window], time: float) -> Plan:
    """Whatever the timing, a bend is slowed where the limits need it, and only there."""
    world = draft.plan.world
    if world.limits is None and draft.plan.retimed:
        draft = replace(draft, plan=replace(draft.plan, world=replace(world, limits=_ANYWHERE)))
    spliced, times = draft.spliced()
    plan, violation = judge(spliced, time)
    if violation:
        cap = joint_cap(draft, times, plan.joints) if plan.joints else None
        for zone in zones:
            draft = paced(draft, zone, cap) or draft
        plan, violation = judge(draft.spliced()[0], time)
    if violation:
        raise LimitError(violation.message)
    return replace(plan, world=world)
