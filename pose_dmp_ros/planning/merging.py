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
from .motion import Motion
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
) -> Motion:
    """Join primitives, each starting where the one before ends.

    time_scale: 2 takes twice as long.
    start, goals: poses (x, y, z, qx, qy, qz, qw); goals by step, counted from 0, or by ID.
    crossing_speed: m/s and rad/s along the bisector, for `moving_target` and `bridge`.
    crossing_twists: for the same two, the full twist at the end of a step.
    switch_distance: `switch` hands over this near the goal, in both m and rad;
    switch_speed: or, if given, below this speed, in both m/s and rad/s.
    path_tolerance: how far `bridge`, `fastest` and `careful` may leave the primitives' paths, in m.
    limits: if given, a motion that breaks one raises LimitError.
    timing: `demonstrated`, `fit`, `fastest` or `careful`; without `limits`, by the default ones.
    keep_timing: the steps, or IDs, that `fastest` and `careful` leave at their own pace.
    stop_after: the steps, or IDs, after which the motion rests, exactly on the goal.
    objects: where objects are now, as poses by name;
    object_radius: within this many m of one, the motion moves with it;
    round_objects: the names of those of which only the position and the z axis count.
    gripper: by step or ID, a width in m to set at its end, or None to skip what was demonstrated.
    task, library: in place of the primitives, a task's name or file, and the library that holds
        what it needs. Settings given here win over the task's.
    urdf, tip: a URDF file and the tool's link in it, which are read into `arm`. A motion that
        the arm cannot follow is refused;
    start_joints: its joints at the start, from the base to the tip. Otherwise they are searched.
    cell: a cell file. A motion that comes too near its bodies is refused, and its arm counts
        unless another is given;
    obstacles: further bodies by name, such as {"carton": {"box": [x, y, z], "pose": [x, y, z]}};
    avoid: bend the motion round them instead.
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
    if pressing := next((step for step in task.steps if step.presses), None):
        warnings.warn(
            f"{pressing.name!r} works under a force, which only the nodes and `simulate` apply; "
            "this motion has its path alone",
            PoseDmpWarning,
            stacklevel=2,
        )
    world = with_given_objects(world, task)
    here = shown_start(task, world) if start is None else checked_pose("the start", start)
    if world.limits is None and world.arm is None and not world.has_bodies:
        return Motion(make_plan(task, world, here))
    return Motion(clear_plan(task, lambda asked: make_plan(asked, world, here)))


def with_given_objects(world: World, task: Task) -> World:
    """Without ROS. An object that the task takes from TF has to be in the world already."""
    objects = dict(world.objects)
    for name, where in task.objects.items():
        if where.pose is not None and not where.frame:
            objects[name] = where.pose
        elif name not in objects:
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
