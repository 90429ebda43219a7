"""Merge a list of primitives into one motion."""

import warnings
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any

from numpy.typing import ArrayLike

from ..errors import PoseDmpError, PoseDmpWarning
from ..geometry.pose import checked_pose
from ..learning.primitive import Primitive
from ..tasks.step_names import ByStep
from ..tasks.task import (
    DEFAULT_STRATEGY,
    DEFAULT_TIMING,
    OBJECT_RADIUS,
    PATH_TOLERANCE,
    SWITCH_DISTANCE,
    Task,
    make_task,
    steps_of,
)
from ..world.cell import Cell
from ..world.limits import Limits
from ..world.robot.arm import Arm
from ..world.world import World
from .avoidance.clearing import clear_plan
from .avoidance.hurried_work import warn_of_hurried_work
from .motion import Motion
from .objects.placements import objects_in_cell
from .pipeline import make_plan
from .start import shown_start


def merge(
    primitives: Sequence[Primitive],
    strategy: str = DEFAULT_STRATEGY,
    *,
    time_scale: float = 1.0,
    start: ArrayLike | None = None,
    goals: ByStep[ArrayLike] | None = None,
    crossing_speed: Sequence[float] | None = None,
    crossing_twists: ByStep[ArrayLike] | None = None,
    switch_distance: float = SWITCH_DISTANCE,
    switch_speed: float | None = None,
    path_tolerance: float = PATH_TOLERANCE,
    limits: Limits | None = None,
    timing: str = DEFAULT_TIMING,
    keep_timing: Collection[int | str] = (),
    stop_after: Collection[int | str] = (),
    objects: Mapping[str, ArrayLike] | None = None,
    object_radius: float = OBJECT_RADIUS,
    gripper: ByStep[float | None] | None = None,
    arm: Arm | None = None,
    start_joints: ArrayLike | None = None,
    round_objects: Collection[str] = (),
    cell: Cell | None = None,
    obstacles: Mapping[str, Mapping[str, Any]] | None = None,
    avoid: bool = False,
    joints: bool = False,
) -> Motion:
    """Join primitives into one Motion, each starting where the one before ends.

    Units are SI, and a pose is (x, y, z, qx, qy, qz, qw). "By step" means a dict whose keys are
    steps, counted from 0, or IDs. What cannot be done raises PoseDmpError.

    What to run
        primitives: the steps, in order.
        task: in their place, a stored task's name or a task file. Other arguments win over it.
        library: the Library or folder that holds what the task needs.
        start: another start pose.
        goals: other goal poses, by step.
        gripper: by step, a width to set at its end, or None to skip what was shown.

    How fast
        timing: "demonstrated", "fit", "fastest" or "careful".
        time_scale: 2 takes twice as long.
        limits: a motion that breaks these Limits raises LimitError. Without them nothing is
            refused, and the timings go by the default ones.
        keep_timing: the steps or IDs that "fastest" and "careful" leave at their own pace.
        path_tolerance: how far "bridge", "fastest" and "careful" may leave the primitives' paths.

    How the steps are joined
        strategy: "stop", "switch", "moving_target", "overlap" or "bridge".
        stop_after: the steps or IDs after which the motion rests, exactly on the goal.
        crossing_speed: for "moving_target" and "bridge", the linear and the angular speed along
            the bisector at each via point.
        crossing_twists: for the same two, the full twist at a step's end, by step.
        switch_distance: "switch" hands over this near the goal, in both m and rad.
        switch_speed: it also hands over below this speed, in both m/s and rad/s.

    Objects
        objects: their poses now, by name.
        object_radius: this near an object, the motion moves with it.
        round_objects: the names of those of which only the position and the z axis count.

    The arm and its surroundings
        urdf, tip: a URDF file and the tool's link. What that arm cannot follow is refused.
        arm: in their place, an arm that has been read already.
        start_joints: its joints at the start, from the base to the tip. By default they are
            searched for.
        cell: a cell file. A motion that comes too near its bodies is refused. Its arm counts
            unless another is given.
        obstacles: further bodies, such as {"carton": {"box": [x, y, z], "pose": [x, y, z]}}.
        avoid: bend the motion round the bodies, in place of a refusal.
        joints: plan for a joint controller, within the joints' own limits. A roll-out then has
            each joint's positions in its `joints`.
    """
    task = make_task(steps_of(primitives), locals())  # it takes the settings that are its options
    return merge_task(task, world_of(limits, arm, start_joints, cell), start)


def world_of(
    limits: Limits | None, arm: Arm | None, joints: ArrayLike | None, cell: Cell | None
) -> World:
    """An arm or joints that are given win over the cell's."""
    if arm is None and cell and cell.robot:
        arm, joints = cell.robot.arm, cell.robot.joints if joints is None else joints
    return World(limits, arm=arm, joints=joints, cell=cell)


def merge_task(task: Task, world: World, start: ArrayLike | None = None) -> Motion:
    pressing = next((step for step in task.steps if step.presses), None)
    if pressing and not task.joints:
        warnings.warn(
            f"{pressing.name!r} works under a force, which only the nodes and `simulate` apply; "
            "this motion has its path alone",
            PoseDmpWarning,
            stacklevel=2,
        )
    world = with_given_objects(world, task)
    here = shown_start(task, world) if start is None else checked_pose("the start", start)
    if world.limits is None and world.arm is None and not world.has_bodies:
        warn_of_hurried_work(task, plan := make_plan(task, world, here))
        return Motion(plan)
    return Motion(clear_plan(task, lambda asked: make_plan(asked, world, here)))


def with_given_objects(world: World, task: Task) -> World:
    """Without ROS. An object that the task takes from TF has to be in the world already.

    One that is not given is where the cell has it.
    """
    objects = {**objects_in_cell(world.cell, task), **world.objects}
    for name, where in task.objects.items():
        if where.pose is not None and not where.frame:
            objects[name] = where.pose
        elif name not in world.objects:
            raise PoseDmpError(
                f"the object {name!r} needs the TF frame {where.frame!r}, and there is no TF "
                "here; give its pose"
            )
    obstacles = dict(world.obstacles)
    for name, obstacle in task.obstacles.items():
        if obstacle.where.pose is None or obstacle.where.frame:
            raise PoseDmpError(f"the obstacle {name!r} needs TF, and there is none here")
        obstacles[name] = obstacle.body(name, obstacle.where.pose)
    return replace(world, objects=objects, obstacles=obstacles)
