"""From a task to a plan: place the steps, join them, retime the path."""

from dataclasses import replace

import numpy as np

from ..errors import PoseDmpError
from ..geometry.path import Path
from ..geometry.quaternion import Array
from ..tasks.task import Task
from ..world.limits import gentler
from ..world.robot.arm import Arm
from ..world.world import World
from .checks.reach import speed_cap
from .objects import lay_out, placements, with_visits, work_in_steps
from .plan import Plan, Wait
from .rollout.measuring import check_size
from .steps.bending import Window
from .steps.events import gripper_events
from .steps.placing import place
from .steps.pressing import presses_of, tolerances_of
from .strategies import STRATEGIES
from .strategies.joining import join
from .timing import retime
from .timing.paced import followed_paths
from .timing.parts import WHOLE


def make_plan(task: Task, world: World, start: Array) -> Plan:
    """It starts at rest on `start`, and has not been checked yet."""
    check_task_size(task)
    world = _for_task(world, task)
    objects = placements(task, world)
    opening, events = gripper_events(task)
    rests = _rests(task)
    sites, stays = lay_out(task, world, start)
    steps = place(task, sites, start, world.planning_limits)
    paths = join(steps, task, world, rests)
    path = Path.joined(paths)
    plan = Plan(
        path,
        via_times=path.breaks[np.cumsum([len(part.coefficients) for part in paths])],
        stiffness=np.array([step.primitive.stiffness for step in steps]) / task.time_scale**2,
        names=tuple(step.name for step in task.steps),
        goals=np.array([step.goal for step in steps]),
        world=world,
        own_paths=tuple(step.path for step in steps),
        events=events,
        waits=tuple(Wait(i, step.wait) for i, step in enumerate(task.steps) if step.wait),
        opening=opening,
        objects=objects,
        avoid=task.avoid,
        object_radius=task.object_radius,
        standing=frozenset(i for i, step in enumerate(task.steps) if not step.moves),
        relative=frozenset(i for i, step in enumerate(task.steps) if step.move_by is not None),
        given_goals=frozenset(i for i, step in enumerate(task.steps) if step.goal is not None),
        tolerances=tolerances_of(task),
        max_force=task.max_force,
    )
    if task.joints:  # they take the way of the spring, which has no steps in it
        plan = plan.along(Path.joined(followed_paths(plan)), lambda times: times)
    if task.retimed:
        plan = _retimed(plan, task, rests)
    plan = replace(plan, presses=presses_of(task, steps, plan))
    return with_visits(plan, stays, sites, task.time_scale)


def check_task_size(task: Task) -> None:
    shown = [step.shown for step in task.steps if step.shown]
    check_size(task.time_scale * sum(p.duration for p in shown), sum(p.kernels for p in shown))


def _for_task(world: World, task: Task) -> World:
    frame = task.frame
    if world.arm:
        world = replace(world, arm=world.arm.in_frame(frame))
    if task.joints:
        world = replace(world, arm=_commanded_arm(world, task))
    if task.retimed and world.limits:
        world = replace(world, limits=gentler(world.limits, world.retimed_acceleration))
    return world


def _commanded_arm(world: World, task: Task) -> Arm:
    if world.arm is None:
        raise PoseDmpError(
            "commanding joints needs the arm: give its URDF and tip, or a cell with an arm; "
            "over ROS, set arm.tip"
        )
    if task.feels:
        pressing = next((repr(step.name) for step in task.steps if step.presses), "max_force")
        raise PoseDmpError(
            f"{pressing} works by force, which an arm under joint position control cannot do: it "
            "does not yield. Use a compliant controller, such as FZI's "
            "cartesian_compliance_controller (controller:=fzi)"
        )
    return world.arm.commanded_within(world.planning_limits)


def _rests(task: Task) -> set[int]:
    """The steps after which the motion stands."""
    return {
        index
        for index, step in enumerate(task.steps)
        if step.stop_after
        or step.gripper_value is not None
        or step.tolerance
        or not all(each.moves and not each.presses for each in task.steps[index : index + 2])
    }


def _retimed(plan: Plan, task: Task, rests: set[int]) -> Plan:
    world, steps, strategy = plan.world, set(range(len(task.steps))), STRATEGIES[task.strategy]
    crossings = {i for i, step in enumerate(task.steps) if step.crossing_twist is not None}
    if task.crossing_speed is not None and strategy.takes_crossings:
        crossings = steps - rests - {max(steps)}
    plan = retime(
        plan,
        task.timing,
        world.planning_limits,
        tolerance=task.path_tolerance,
        kept=_kept(plan, task),
        rests=steps if strategy.always_rests else rests,
        crossings=crossings,
        time_scale=task.time_scale,
        speed_cap=speed_cap(world.arm, world.joints) if world.arm else None,
    )
    return replace(plan, retimed=True)


def _kept(plan: Plan, task: Task) -> list[list[Window]]:
    """For each step, the shares of its time that no timing hurries."""
    work: list[list[Window]] = [[] for _ in task.steps]
    if task.timing == "careful":
        work = work_in_steps(task, plan.world, plan.own_paths)
    return [
        WHOLE if step.keep_timing or step.presses or not step.moves else windows
        for step, windows in zip(task.steps, work, strict=True)
    ]
