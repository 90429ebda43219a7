"""Move the goal of a step while the motion runs."""

from collections.abc import Iterator
from dataclasses import replace
from numbers import Integral

from numpy.typing import ArrayLike

from ...errors import PoseDmpError
from ...geometry import pose
from ...geometry.quaternion import Array
from ..plan import Plan
from ..steps.bending import TRAVEL_MARGIN, Window, shifted, travel
from .draft import Draft
from .live_change import LEAST_NOTICE, checked_change, last_moment


def move_goal(plan: Plan, step: int, goal: ArrayLike, time: float) -> Plan:
    """The plan with another goal for `step`, unchanged up to `time`.

    The shift grows while the step travels, and fades while the next one does, so that what the
    tool does on the spot, such as pouring, happens at the new place. Steps that count from the goal
    go with it. Other goals stay, and so does the work at the objects before and after.
    """
    if not isinstance(step, Integral) or not 0 <= step < len(plan.names):
        raise PoseDmpError(f"step is {step}; it must be from 0 to {len(plan.names) - 1}")
    if step in plan.standing:
        raise PoseDmpError(f"{plan.describe(step)} does not move, so it has no goal of its own")
    checked = pose.checked_pose("the goal", goal)
    check_notice(plan, step, time)
    plan = replace(plan, given_goals=plan.given_goals | {step})

    def bend(draft: Draft, now: float) -> Iterator[Draft]:
        # If the travel alone is too short, use all the time there is.
        return (with_goal(draft, step, checked, now, margin) for margin in (TRAVEL_MARGIN, 0.0))

    return checked_change(plan, around_goal(plan, step), bend, time, "the goal")


def check_notice(plan: Plan, step: int, time: float) -> None:
    if plan.via_times[step] - time < LEAST_NOTICE:
        raise _too_late(plan, step)


def _too_late(plan: Plan, step: int) -> PoseDmpError:
    return PoseDmpError(f"too late: {plan.describe(step)} is over or about to end")


def around_goal(plan: Plan, step: int) -> list[Window]:
    """The times in which the shift to another goal may grow, and in which it may fade."""
    last, vias = _last_to_go_along(plan, step), plan.via_times.tolist()
    growing = (float(plan.leeway[step, 1]), vias[step])
    if last + 1 == len(vias):
        return [growing, last_moment(plan)]
    return [growing, (vias[last], float(plan.leeway[last + 1, 0]))]


def with_goal(draft: Draft, step: int, goal: Array, now: float, margin: float) -> Draft:
    plan, shape, last = draft.plan, draft.shape, _last_to_go_along(draft.plan, step)
    (start, _), (_, end) = around_goal(plan, step)
    arrival, leaving = (draft.after(plan.via_times[each]) for each in (step, last))
    if arrival <= now:
        raise _too_late(plan, step)
    # However brief either side is, it gets one piece.
    start = min(max(now, draft.after(start)), shape.breaks[shape.breaks < arrival][-1])
    grow, fade = draft.within(travel(shape, start, arrival, margin)), (leaving, leaving)
    if leaving < shape.duration:
        end = max(draft.before(end), shape.breaks[shape.breaks > leaving][0])
        fade = draft.within(travel(shape, leaving, end, margin))
    shift, goals = pose.difference(goal, draft.goals[step]), draft.goals.copy()
    goals[step : last + 1] = pose.moved(goals[step : last + 1], shift)
    goals[step] = goal
    shape = shifted(shape, shift, grow, fade, parts=1)
    return replace(draft, shape=shape, goals=goals, bends=(*draft.bends, grow, fade))


def _last_to_go_along(plan: Plan, step: int) -> int:
    """A wait or a gripper step happens at the goal before it, and a `move_by` counts from there."""
    along = (plan.standing | plan.relative) - plan.given_goals
    while step + 1 in along:
        step += 1
    return step
