"""What a task has to be told about the cell that it runs in."""

import warnings
from typing import Any

from ..errors import PoseDmpError, PoseDmpWarning
from ..planning.objects.placements import objects_in_cell
from ..tasks.task import Task
from ..world.cell import Cell


def taught_objects(task: Task) -> list[str]:
    return sorted({name for primitive in task.primitives for name in primitive.objects})


def goal_options(cell: Cell, task: Task) -> dict[str, Any]:
    """Where the task's objects are, as a camera would tell. Fixed fingers get no commands."""
    objects = {name: at.tolist() for name, at in objects_in_cell(cell, task).items()}
    if cell.robot and cell.robot.fingers:
        return {"objects": objects}
    advice = "a cell with `gripper: parallel` has them, and so has --task pick_place"
    if any(isinstance(step.gripper, float) for step in task.steps):
        raise PoseDmpError(f"setting the gripper needs fingers that move; {advice}")
    steps = enumerate(task.steps)
    events = [i for i, step in steps if step.shown and step.shown.gripper is not None]
    if events:
        message = f"the fingers do not move, so the arm only stops where they would act; {advice}"
        warnings.warn(message, PoseDmpWarning, stacklevel=2)
    return {"objects": objects, "gripper": dict.fromkeys(events), "stop_after": events}
