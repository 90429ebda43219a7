"""Move an object while the motion runs."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from ...errors import PoseDmpError
from ...geometry import pose
from ..checks.collision.stands import was_picked_up
from ..objects import moved_to, unknown_object
from ..objects.doubts import warn_of_odd_move
from ..plan import Plan, Visit
from .catching_up import with_next_visits_bent
from .live_change import LEAST_NOTICE


def move_object(plan: Plan, name: str, now: ArrayLike, time: float) -> Plan:
    """The plan with the object at a new pose, unchanged up to `time`.

    Its next visit is bent at once. Whoever runs the plan has to catch up with the later ones.
    """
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
    _check_visits(plan, name, time)

    def left_behind(visit: Visit) -> Visit:
        if name in visit.names and visit.end > time and visit.old_pose is None:
            return visit._replace(old_pose=known[0].now)
        return visit

    taken_from = known[0].taken_from
    if taken_from is None and was_picked_up(plan, name, time):
        taken_from = known[0].now
    objects = tuple(
        each._replace(now=now, taken_from=taken_from) if each.name == name else each
        for each in plan.objects
    )
    plan = replace(plan, objects=objects, visits=tuple(map(left_behind, plan.visits)))
    changed = with_next_visits_bent(plan, name, time)
    warn_of_odd_move(placed)
    return changed


def _check_visits(plan: Plan, name: str, time: float) -> None:
    if not any(name in visit.names for visit in plan.visits):
        raise PoseDmpError(f"the motion never comes near the object {name!r}")
    own = [visit for visit in plan.visits if name in visit.names and visit.end > time]
    if not own or own[0].start - time < LEAST_NOTICE:
        raise PoseDmpError(f"too late: the motion has come near the object {name!r} already")
    if others := {other for visit in own for other in visit.names} - {name}:
        raise PoseDmpError(
            f"the motion comes nearest to the objects {name!r} and {min(others)!r} at the "
            "same moment, so one cannot move without the other"
        )
