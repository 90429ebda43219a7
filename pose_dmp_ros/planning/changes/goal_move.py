"""Move the goal of a step while the motion runs."""

from collections.abc import Iterator
from dataclasses import replace
from numbers import Integral

from numpy.typing import ArrayLike

from ...errors import PoseDmpError
from ...geometry import pose
from ...geometry.quaternion import Array
from ..bending import TRAVEL_MARGIN, shifted, travel
from ..plan import Plan
from .live_change import LEAST_NOTICE, Bent, checked_change


def move_goal(plan: Plan, step: int, goal: ArrayLike, time: float) -> Plan:
    """The plan with another goal for `step`, unchanged up to `time`.

    The shift grows while the step travels, and fades while the next one does, so that what the
    tool does on the spot, such as pouring, happens at the new place. Other goals stay.
    """
    if not isinstance(step, Integral) or not 0 <= step < len(plan.names):
        raise PoseDmpError(f"step is {step}; it must be from 0 to {len(plan.names) - 1}")
    checked = pose.checked_pose("the goal", goal)
    plan = replace(plan, given_goals=plan.given_goals | {step})

    def bend(plan: Plan, time: float) -> Iterator[Bent]:
        # If the travel alone is too short, use the whole step.
        return (with_goal(plan, step, checked, time, margin) for margin in (TRAVEL_MARGIN, 0.0))

    return checked_change(plan, bend, time, "the goal")


def with_goal(plan: Plan, step: int, goal: Array, time: float, margin: float) -> Bent:
    if plan.via_times[step] - time < LEAST_NOTICE:
        raise PoseDmpError(f"too late: {plan.describe(step)} is over or about to end")
    path, via = plan.path, float(plan.via_times[step])
    first = path.cut_time(max(time, plan.via_times[step - 1] if step else plan.approach_time))
    grow = travel(path, first, via, margin)
    last = step + 1 == len(plan.names)
    fade = (via, via) if last else travel(path, via, plan.via_times[step + 1], margin)
    path = shifted(path, pose.difference(goal, plan.goals[step]), grow, fade)
    goals = plan.goals.copy()
    goals[step] = goal
    return Bent(replace(plan, path=path, goals=goals), [grow, fade], fade[1])
