"""Plan a task from where the arm is."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from ..errors import PoseDmpError
from ..faults import Code, Fault, describe_gap
from ..geometry import pose, quaternion
from ..geometry.path import Path, at_rest
from ..geometry.quaternion import Array
from ..tasks.step import Step
from ..tasks.task import StartMode, Task
from ..world.limits import LimitError
from ..world.world import World
from .avoidance.clearing import clear_plan
from .objects import placed_start, placements
from .pipeline import check_task_size, make_plan
from .plan import Plan
from .steps.placing import MOVE_PEAKS, destination, way_of_move

_SHORTEST_APPROACH = 1.0  # s
_APPROACH_PIECES = 8


@dataclass(frozen=True)
class StartRules:
    max_distance: float = 0.1  # m
    max_angle: float = 0.5  # rad
    approach_speed: float = 0.1  # m/s
    approach_angular_speed: float = 0.4  # rad/s


def shown_start(task: Task, world: World) -> Array:
    """Where the task starts if no arm says otherwise."""
    check_task_size(task)
    placements(task, world)  # a mistyped object is the cause, if the start then seems far
    for index, step in enumerate(task.steps):
        if step.shown:
            return placed_start(task, world, index)
        if step.primitive or (step.move_to is not None and len(step.move_to) == 7):
            return destination(step, pose.IDENTITY[3:])
    raise PoseDmpError("the task names no primitive and no whole pose, so it needs a start pose")


def required_start(task: Task, world: World) -> Array | None:
    """None for a task that begins with a plain move, which starts anywhere."""
    first = _first_motion(task)
    return shown_start(task, world) if first and first.shown else None


def require_near(here: Array, start: Array | None, task: Task, rules: StartRules) -> None:
    """`start` is the required one."""
    first = _first_motion(task)
    if task.start_mode != StartMode.NEAR or start is None or not (first and first.shown):
        return
    metres, radians = pose.distance(here.tolist(), start.tolist())
    if metres > rules.max_distance or radians > rules.max_angle:
        moved = "" if np.allclose(start, first.shown.start) else ", which has moved with an object"
        raise Fault(
            Code.TOO_FAR_FROM_START,
            f"the arm is {describe_gap(metres, radians)} from the start of {first.name!r}"
            f"{moved}; the most allowed is {describe_gap(rules.max_distance, rules.max_angle)}. "
            "Move it there, or set start_mode to START_APPROACH (1) or START_ADAPT (2)",
        )


def plan_from(here: Array, task: Task, world: World, rules: StartRules) -> Plan:
    """A checked plan that starts at rest on `here`; or a PoseDmpError."""
    start = required_start(task, world)
    require_near(here, start, task, rules)
    if task.start_mode != StartMode.APPROACH or start is None:
        return clear_plan(task, lambda asked: make_plan(asked, world, here))
    aligned = np.append(start[:3], quaternion.nearest_sign(start[3:], here[3:]))
    speeds = (rules.approach_speed, rules.approach_angular_speed)
    duration = float((MOVE_PEAKS[0] * way_of_move(here, start) / speeds).max())

    def approached(asked: Task) -> Plan:
        slowed = max(duration, _SHORTEST_APPROACH) * max(asked.time_scale, 1.0)
        return _with_approach(make_plan(asked, world, aligned), here, slowed)

    return clear_plan(task, approached)


def replan_from(here: Array, task: Task, world: World, rules: StartRules) -> Plan:
    """For a task that passed its checks, from where the motion before it came to rest."""
    if task.start_mode != StartMode.APPROACH:
        with suppress(LimitError):
            return plan_from(here, replace(task, start_mode=StartMode.ADAPT), world, rules)
    return plan_from(here, replace(task, start_mode=StartMode.APPROACH), world, rules)


def _first_motion(task: Task) -> Step | None:
    return next((step for step in task.steps if step.moves), None)


def _with_approach(plan: Plan, here: Array, duration: float) -> Plan:
    line = Path.through([0.0, duration], np.array([at_rest(here), at_rest(plan.path.poses(0.0))]))
    times = line.grid(_APPROACH_PIECES)
    path = Path.joined([Path.through(times, line.states(times)), plan.path])
    return plan.along(path, lambda times: times + duration)
