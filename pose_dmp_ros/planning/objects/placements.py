"""Which objects a task knows, where they were shown and where they are."""

from collections.abc import Iterable

import numpy as np

from ...faults import Code, Fault
from ...geometry import pose, quaternion
from ...geometry.carrying import Carry
from ...geometry.quaternion import Array
from ...learning.primitive import Primitive
from ...tasks.step import Step
from ...tasks.task import Task
from ...world.cell import Cell
from ...world.world import World
from ..plan import Placement

_AXIS = np.array([0.0, 0.0, 1.0])


def placements(task: Task, world: World) -> tuple[Placement, ...]:
    """One for each pose in which an object was shown."""
    found = {
        (each.name, *each.shown.tolist()): each
        for shown in dict.fromkeys(step.shown for step in task.steps if step.shown)
        for each in placements_of(shown, task, world)
    }
    known = {each.name for each in found.values()}
    in_grids = {name for step in task.steps for name in step.shifts}
    for name in (*world.objects, *task.round_objects, *sorted(in_grids)):
        if name not in known:
            raise unknown_object(name, known)
    return tuple(found.values())


def objects_in_cell(cell: Cell | None, task: Task) -> dict[str, Array]:
    """The poses of those that the task leaves out, and that are not where they were shown."""
    bodies = cell.bodies if cell else {}
    return {
        name: bodies[name].pose
        for primitive in task.primitives
        for name, shown in primitive.objects.items()
        if name in bodies and name not in task.objects
        if not np.allclose(shown, bodies[name].pose)
    }


def placements_of(shown: Primitive, task: Task, world: World) -> list[Placement]:
    return [
        moved_to(Placement(name, at, at, name in task.round_objects), world.objects.get(name, at))
        for name, at in sorted(shown.objects.items())
    ]


def carries_of(shown: Primitive, step: Step, task: Task, world: World) -> list[Carry]:
    """How each of a primitive's anchors has moved, in a step's round of a grid."""
    carries = {
        each.name: Carry.of_object(each.shown, shifted_by(each.now, step.shifts.get(each.name)))
        for each in placements_of(shown, task, world)
    }
    return [
        carries.get(name) or Carry(np.array(point), np.array(point), pose.IDENTITY[3:])
        for name, point in shown.anchors
    ]


def moved_to(placement: Placement, now: Array) -> Placement:
    """A round object only tilts, by the least that takes its axis from as shown to as it is."""
    now = pose.normalized(now)
    if placement.round:
        shown = placement.shown[3:]
        before, after = (quaternion.rotate(turn, _AXIS) for turn in (shown, now[3:]))
        tilt = np.append(np.cross(before, after), 1 + before @ after)
        if quaternion.norm(tilt) > 1e-6:  # upside down, any way over is as short
            now[3:] = quaternion.multiply(quaternion.normalize(tilt), shown)
    return placement._replace(now=now)


def shifted_by(now: Array, shift: Array | None) -> Array:
    """An object's pose in a round of a grid."""
    return now if shift is None else pose.compose(now, np.append(shift, pose.IDENTITY[3:]))


def unknown_object(name: str, known: Iterable[str]) -> Fault:
    names = ", ".join(map(repr, sorted(set(known))))
    choices = f"the known ones are {names}" if names else "these primitives were taught without any"
    return Fault(Code.UNKNOWN_OBJECT, f"unknown object {name!r}; {choices}")
