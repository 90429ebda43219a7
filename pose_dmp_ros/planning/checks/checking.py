"""Hold a plan against its world, and say what would fit."""

import math
from collections.abc import Callable
from dataclasses import replace

from ...tasks.task import TIME_SCALE_RANGE, Task
from ...world.limits import LimitError
from ..plan import Plan
from ..rollout.measuring import LONGEST_PLAN, measure
from .check import Check, Violation
from .collision.checks import check_collisions
from .limits import check_pace, check_workspace
from .reach import check_joint_speeds, check_reach, followed_joints
from .touches import check_touches

CHECKS: list[Check] = [
    check_workspace,
    check_pace,
    check_reach,
    check_joint_speeds,
    check_collisions,
    check_touches,
]


def judge(plan: Plan, start: float = 0.0, end: float = math.inf) -> tuple[Plan, Violation | None]:
    """The plan rolled out, as far as a change between two times affects it; and what is too fast.

    What no slowing can mend is raised.
    """
    plan = replace(plan, rollout=measure(plan, start, end))
    plan = replace(plan, joints=followed_joints(plan))
    too_fast = []
    for violation in filter(None, (check(plan, plan.world) for check in CHECKS)):
        if violation.slowdown is None:
            raise violation.error()
        too_fast.append(violation)
    return plan, max(too_fast, key=lambda each: each.slowdown or 0.0, default=None)


def checked_plan(task: Task, make: Callable[[Task], Plan]) -> Plan:
    """Or a refusal, which for a LimitError has a time scale that fits."""
    plan, violation = judge(make(task))
    if violation is None:
        return plan
    fault, time_scale, advice = violation.message, task.time_scale, ""
    if task.retimed:
        time_scale = max(time_scale, 1.0)  # below 1, a retimed motion is at its limits anyway
    else:
        advice = ". The timing 'fit' slows down only where a limit needs it"
    # A chosen crossing velocity does not slow down with the rest, so try before promising.
    for _ in range(4):
        slowdown = violation.slowdown or 1.0
        time_scale = math.ceil(101 * time_scale * slowdown) / 100
        if time_scale > TIME_SCALE_RANGE[1] or 1.02 * slowdown * plan.path.duration > LONGEST_PLAN:
            break
        plan, violation = judge(make(replace(task, time_scale=time_scale)))
        if violation is None:
            raise LimitError(f"{fault}; time scale {time_scale:g} would fit{advice}", time_scale)
    raise LimitError(f"{fault}; slowing down does not help{advice}")
