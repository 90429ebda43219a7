"""The task and the world that a command's arguments ask for."""

from argparse import Namespace
from typing import Any

from ..errors import PoseDmpError
from ..files.cell import read_cell
from ..files.config import read_limits
from ..files.library import Library
from ..files.task_file import read_task
from ..files.urdf import read_arm
from ..planning.merging import world_of
from ..tasks.task import OPTIONS, Task, make_task, steps_of
from ..world.world import World
from .arguments.shared import named_poses, named_widths

_WITH_DEFAULTS = {"strategy", "timing", "time_scale", "object_radius"}


def given_options(args: Namespace) -> dict[str, Any]:
    """The options of a task that were typed, as plain data. A flag has its option's name."""
    values = vars(args) | {
        "objects": named_poses("--object", getattr(args, "object", [])),
        "goals": named_poses("--goal", getattr(args, "goal", [])),
        "gripper": named_widths(getattr(args, "gripper", [])),
    }
    return {
        name: value
        for name in OPTIONS
        if name not in _WITH_DEFAULTS or name in getattr(args, "given", ())
        if (value := values.get(name)) is not None and value is not False and value not in ([], {})
    }


def task_from(args: Namespace, **options: Any) -> Task:
    if bool(args.ids) == bool(args.task):
        raise PoseDmpError("give either the IDs of primitives, or --task")
    library, given = Library(args.library), given_options(args) | options
    if args.task:
        return read_task(args.task, library, given)
    return make_task(steps_of([library.get(id) for id in args.ids]), given)


def world_from(args: Namespace, task: Task) -> World:
    """--urdf and --start-joints win over the cell."""
    cell = None if args.cell is None else read_cell(args.cell)
    arm = None
    if args.urdf is not None or args.tip is not None:
        arm = read_arm(
            args.urdf, args.tip, shaped=bool(cell or task.obstacles), commanded=task.joints
        )
    limits = read_limits(args.config) if args.config is not None else None
    return world_of(limits, arm, args.start_joints, cell)
