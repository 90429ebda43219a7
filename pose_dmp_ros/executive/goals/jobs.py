"""The slow work of a goal, which a driver may do in another process."""

from dataclasses import dataclass

import numpy as np

from ...geometry.pose import Floats
from ...geometry.quaternion import Array
from ...planning.plan import Plan
from ...planning.program import Program, program_of
from ...planning.start import StartRules, plan_from, replan_from, required_start, shown_start
from ...planning.timing import Binding, binding_limits
from ...tasks.task import Task
from ...world.world import World


@dataclass(frozen=True, eq=False)
class Planned:
    plan: Plan
    program: Program
    opens: bool  # the program's first hold is for the gripper's opening at the start
    required_start: Array | None
    duration: float
    via_errors: Array  # (steps, 2): m and rad
    bindings: list[Binding]


def plan_task(
    here: Floats, task: Task, world: World, rules: StartRules, excused: bool = False
) -> Planned:
    """Without `here`, it starts as shown. If the arm is `excused`, it may be far from the start."""
    start = np.array(here) if len(here) else shown_start(task, world)
    plan = (replan_from if excused else plan_from)(start, task, world, rules)
    rollout, opens = plan.rollout, bool(task.set_start_gripper and plan.opening)
    assert rollout
    return Planned(
        plan,
        program_of(plan, opens),
        opens,
        required_start(task, world),
        rollout.duration + sum(wait.seconds for wait in plan.waits),
        rollout.via_errors(plan.via_times, plan.goals),
        binding_limits(rollout, plan.world.planning_limits),
    )
