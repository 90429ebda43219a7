"""Move an object while the motion runs."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from ...errors import PoseDmpError
from ...geometry import pose
from ...geometry.carrying import Carry, Key, blend_keys, carried
from ...geometry.quaternion import Array
from ..bending import TRAVEL_MARGIN
from ..objects import moved_to, unknown_object
from ..objects.doubts import warn_of_odd_move
from ..plan import Plan, Visit
from .goal_move import with_goal
from .live_change import LEAST_NOTICE, Bent, checked_change

_STANDING = 1e-6  # m/s and rad/s


def move_object(plan: Plan, name: str, now: ArrayLike, time: float) -> Plan:
    """The plan with the object at a new pose, unchanged up to `time`."""
    known = [each for each in plan.objects if each.name == name]
    if not known:
        raise unknown_object(name, (each.name for each in plan.objects))
    placed = moved_to(known[0], pose.checked_pose(f"the pose of the object {name!r}", now))
    now = placed.now
    if any(not np.allclose(each.now, known[0].now) for each in known):
        raise PoseDmpError(
            f"the object {name!r} was shown in several places; give its pose before the start, "
            "and it can be moved from there"
        )
    moved = Carry.of_object(known[0].now, now)
    objects = tuple(each._replace(now=now) if each.name == name else each for each in plan.objects)

    def bend(plan: Plan, time: float) -> list[Bent]:
        change = _carried(plan, _keys(plan, name, moved, time))
        for step in sorted(plan.given_goals):
            change = _goal_kept(change, step, plan.goals[step], time)
        return [change]

    changed = checked_change(replace(plan, objects=objects), bend, time, f"the object {name!r}")
    warn_of_odd_move(placed)
    return changed


def _keys(plan: Plan, name: str, moved: Carry, time: float) -> list[Key]:
    """Into the object's motion before each visit to it, and out of it before any other visit."""
    ahead = [visit for visit in plan.visits if visit.end > time]
    _check_visits(plan, ahead, name, time)
    vias = np.append(plan.approach_time, plan.via_times)
    rests = vias[np.abs(plan.path.derivative(vias, 1)).max(axis=1) < _STANDING]
    still = carry = moved.stilled()
    keys: list[Key] = []
    free = max([time, *(visit.end for visit in plan.visits if visit.end <= time)])
    for visit in ahead:
        following = moved if name in visit.names else still
        if following is not carry:
            if visit.start - free < LEAST_NOTICE / 4:
                step = plan.describe(plan.step_at(free))
                raise PoseDmpError(f"{step} leaves no time to blend to or from the object {name!r}")
            start = plan.path.cut_time(free)
            keys += blend_keys(plan.path, (start, carry), (visit.start, following), rests)
        carry, free = following, max(free, visit.end)
    return keys


def _check_visits(plan: Plan, ahead: list[Visit], name: str, time: float) -> None:
    if not any(name in visit.names for visit in plan.visits):
        raise PoseDmpError(f"the motion never comes near the object {name!r}")
    own = [visit for visit in ahead if name in visit.names]
    if not own or own[0].start - time < LEAST_NOTICE:
        raise PoseDmpError(f"too late: the motion has come near the object {name!r} already")
    for visit in own:
        if others := set(visit.names) - {name}:
            raise PoseDmpError(
                f"the motion comes nearest to the objects {name!r} and {min(others)!r} at the "
                "same moment, so one cannot move without the other"
            )


def _carried(plan: Plan, keys: list[Key]) -> Bent:
    # The goals take the offsets of the path, which `switch` does not lead through them.
    path = carried(plan.path, keys)
    offsets = pose.difference(path.poses(plan.via_times), plan.path.poses(plan.via_times))
    bends = [(a, b) for (a, one), (b, other) in pairwise(keys) if one is not other]
    end = keys[-1][0] if keys[-1][1] is keys[0][1] else path.duration
    return Bent(replace(plan, path=path, goals=pose.moved(plan.goals, offsets)), bends, end)


def _goal_kept(change: Bent, step: int, goal: Array, time: float) -> Bent:
    """A goal that was given as a pose stays there."""
    plan = change.plan
    if np.abs(pose.difference(plan.goals[step], goal)).max() < 1e-9:
        return change
    back = with_goal(plan, step, goal, time, TRAVEL_MARGIN)
    return Bent(back.plan, change.bends + back.bends, max(change.end, back.end))
