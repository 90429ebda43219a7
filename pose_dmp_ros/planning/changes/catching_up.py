"""Bend the visits to an object that has moved, each as it comes near.

So a move costs the same however long the plan is. In return, a plan may hold visits to where an
object no longer is. Whoever runs one calls `caught_up` when that is due, or brakes at the deadline.
"""

import math
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...errors import PoseDmpError
from ...geometry import pose
from ...geometry.carrying import Carry, Key, blend_keys, carried
from ...world.limits import LimitError
from ..plan import Plan
from ..steps.bending import TRAVEL_MARGIN, Window
from .draft import Draft
from .goal_move import around_goal, check_notice, with_goal
from .live_change import LEAST_NOTICE, checked_change, last_moment

_TO_BRAKE = 1.0  # s of the path before a visit
_TO_CATCH_UP = 1.5  # s from when it is due to its deadline
_SHORTEST_GAP = 0.3  # s; visits to one object with less between them are bent as one


class Backlog(NamedTuple):
    """The first visit that is still to be bent."""

    name: str = ""  # of its object
    due: float = math.inf
    deadline: float = math.inf  # a motion that brakes here stops short of it


def backlog(plan: Plan) -> Backlog:
    for index, visit in enumerate(plan.visits):
        if visit.old_pose is not None:
            return Backlog(visit.names[0], _due(plan, index), _due(plan, index) + _TO_CATCH_UP)
    return Backlog()


def caught_up(plan: Plan, time: float) -> Plan:
    """The plan with that visit bent, unchanged up to `time`. If it fails, the motion must end."""
    name = backlog(plan).name
    try:
        return with_next_visits_bent(plan, name, time)
    except PoseDmpError as error:
        error.args = (f"a later visit cannot follow the object {name!r}: {error}",)
        raise


def with_next_visits_bent(plan: Plan, name: str, time: float) -> Plan:
    """The first visit that is not where the object is, and all others that are due."""
    visits = plan.visits
    behind = [i for i, v in enumerate(visits) if v.old_pose is not None and name in v.names]
    count = 1
    while count < len(behind) and (
        _due(plan, behind[count]) <= time
        or visits[behind[count]].start - visits[behind[count - 1]].end < _SHORTEST_GAP
    ):
        count += 1
    try:
        return _with_visits_bent(plan, behind[:count], time)
    except LimitError:
        # Between two visits to the object, it need not go back to the old way.
        more = count
        while more < len(behind) and behind[more] == behind[more - 1] + 1:
            more += 1
        if more == count:
            raise
        return _with_visits_bent(plan, behind[:more], time)


def _due(plan: Plan, index: int) -> float:
    return min(_gap(plan, index)[0], plan.visits[index].start - _TO_BRAKE) - _TO_CATCH_UP


def _gap(plan: Plan, index: int) -> Window:
    """The free time before a visit."""
    return (plan.visits[index - 1].end if index else 0.0), plan.visits[index].start


def _with_visits_bent(plan: Plan, indices: list[int], time: float) -> Plan:
    """Into the object's motion before each of them, and out of it before any other visit."""
    visits, (name,) = list(plan.visits), plan.visits[indices[0]].names
    now = next(each.now for each in plan.objects if each.name == name)
    moves: dict[int, Carry] = {}
    for index in indices:
        old, before = visits[index].old_pose, plan.visits[index - 1].old_pose
        assert old is not None
        alike = index - 1 in moves and old is before
        moves[index] = moves[index - 1] if alike else Carry.of_object(old, now)
        visits[index] = visits[index]._replace(old_pose=None)

    blends: list[tuple[Window, Carry, Carry]] = []
    for index in range(indices[0], min(indices[-1] + 2, len(visits))):
        leaving, entering = moves.get(index - 1), moves.get(index)
        if leaving is not entering:
            start, end = _gap(plan, index)
            if end - max(start, time) < LEAST_NOTICE / 4:
                step = plan.describe(plan.step_at(max(start, time)))
                raise PoseDmpError(f"{step} leaves no time to blend to or from the object {name!r}")
            still = (leaving or entering or moves[index]).stilled()
            blends.append(((max(start, time), end), leaving or still, entering or still))

    windows = [window for window, _, _ in blends]
    if indices[-1] + 1 == len(visits):  # the rest goes with the object
        windows.append(last_moment(plan))
    vias = plan.via_times
    given = [s for s in sorted(plan.given_goals) if windows[0][0] < vias[s] <= windows[-1][1]]

    def bend(draft: Draft, now: float) -> list[Draft]:
        draft = _carried(draft, blends, now)
        for step in given:  # a goal that was given as a pose stays there
            if np.abs(pose.difference(draft.goals[step], plan.goals[step])).max() > 1e-9:
                check_notice(plan, step, time)
                draft = with_goal(draft, step, plan.goals[step], now, TRAVEL_MARGIN)
        return [draft]

    windows += [window for step in given for window in around_goal(plan, step)]
    plan = replace(plan, visits=tuple(visits))
    return checked_change(plan, windows, bend, time, f"the object {name!r}")


def _carried(draft: Draft, blends: list[tuple[Window, Carry, Carry]], now: float) -> Draft:
    keys: list[Key] = []
    for (start, end), first, last in blends:
        start, end = max(now, draft.after(start)), draft.before(end)
        if end <= start:
            raise PoseDmpError("too late: no way is left in which to blend to the object")
        keys += blend_keys(draft.shape, (start, first), (end, last), draft.rests)
    shape = carried(draft.shape, keys, parts=1)
    # The goals take the offsets of the path, which `switch` does not lead through them.
    (steps, vias), goals = draft.vias, draft.goals.copy()
    offsets = pose.difference(shape.poses(vias), draft.shape.poses(vias))
    goals[steps] = pose.moved(goals[steps], offsets)
    bends = [(a, b) for (a, one), (b, other) in pairwise(keys) if one is not other and b > a]
    return replace(draft, shape=shape, goals=goals, bends=tuple(bends))
