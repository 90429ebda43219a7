"""Move the goal of a step while the motion runs."""

from collections.abc import Iterator
from dataclasses import replace
from numbers import Integral

from numpy.typing import ArrayLike

from ...errors import PoseDmpError
from ...geometry import pose
from ...geometry.quaternion import Array
from ..bending import TRAVEL_MARGIN, Window, shifted, travel
from ..plan import Plan
from .draft import Draft
from .live_change import LEAST_NOTICE, checked_change


def move_goal(plan: Plan, step: int, goal: ArrayLike, time: float) -> Plan:
    """The plan with another goal for `step`, unchanged up to `time`.

    The shift grows while the step travels, and fades while the next one does, so that what the
    tool does on the spot, such as pouring, happens at the new place. Other goals stay, and so does
    the work at the objects before and after.
    """
    if not isinstance(step, Integral) or not 0 <= step < len(plan.names):
        raise PoseDmpError(f"step is {step}; it must be from 0 to {len(plan.names) - 1}")
    checked = pose.checked_pose("the goal", goal)
    check_notice(plan, step, time)
    plan = replace(plan, given_goals=plan.given_goals | {step})

    def bend(draft: Draft, now: float) -> Iterator[Draft]:
        # If the travel alone is too short, use all the time there is.
        return (with_goal(draft, step, checked, now, margin) for margin in (TRAVEL_MARGIN, 0.0))

    return checked_change(plan, [around_goal(plan, step)], bend, time, "the goal")


def check_notice(plan: Plan, step: int, time: float) -> None:
    if plan.via_times[step] - time < LEAST_NOTICE:
        raise _too_late(plan, step)


def _too_late(plan: Plan, step: int) -> PoseDmpError:
    return PoseDmpError(f"too late: {plan.describe(step)} is over or about to end")


def around_goal(plan: Plan, step: int) -> Window:
    """The time in which the path may differ for another goal of this step."""
    last = step + 1 == len(plan.names)
    end = plan.via_times[step] if last else plan.leeway[step + 1, 0]
    return float(plan.leeway[step, 1]), float(end)


def with_goal(draft: Draft, step: int, goal: Array, now: float, margin: float) -> Draft:
    plan, shape = draft.plan, draft.shape
    start, end = around_goal(plan, step)
    via = draft.after(plan.via_times[step])
    if via <= now:
        raise _too_late(plan, step)
    start, end = max(now, draft.after(start)), draft.before(end)
    # However brief either side is, it gets one piece.
    start = min(start, float(shape.breaks[shape.breaks < via][-1]))
    if end <= via < shape.duration:
        end = float(shape.breaks[shape.breaks > via][0])
    grow = draft.within(travel(shape, start, via, margin))
    fade = draft.within(travel(shape, via, end, margin)) if end > via else (via, via)
    shape = shifted(shape, pose.difference(goal, draft.goals[step]), grow, fade, parts=1)
    goals = draft.goals.copy()
    goals[step] = goal
    return replace(draft, shape=shape, goals=goals, bends=(*draft.bends, grow, fade))
