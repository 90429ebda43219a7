"""Put each step where it belongs: after the one before, and among the objects."""

from dataclasses import dataclass, field, replace
from math import tan

import numpy as np

from ...geometry import pose, quaternion
from ...geometry.path import Path
from ...geometry.quaternion import Array
from ...learning.primitive import Primitive
from ...tasks.plain_motions import straight_move
from ...tasks.step import Step
from ...tasks.task import Task
from ...world.limits import Limits
from .bending import Site

# A minimum-jerk move of 1 m in 1 s peaks at this speed, acceleration and jerk.
MOVE_PEAKS = np.array([[1.875], [5.774], [60.0]])
_MOVE_SHARES = np.array([[0.4], [0.2], [0.2]])  # of the limits; about a hand's pace
_SHORTEST_MOVE = 0.3  # s
_MOVE_PIECES = 8
STANDING = 0.06  # s that the path of a step without motion lasts


@dataclass(frozen=True, eq=False)
class PlacedStep:
    index: int
    primitive: Primitive
    goal: Array
    path: Path  # from rest on the previous goal to rest on this one, at the time scale
    crossing_twist: Array | None  # chosen by the user, for the end of this step
    site: Site | None = None  # for a step among objects
    turn: Array = field(default_factory=lambda: pose.IDENTITY[3:])  # of the object that it ends at


def place(task: Task, sites: dict[int, Site], here: Array, limits: Limits) -> list[PlacedStep]:
    placed, turn = [], pose.IDENTITY[3:]
    for index, step in enumerate(task.steps):
        site, primitive = sites.get(index), step.shown
        if site and primitive:
            site = replace(site, goal=step.goal, offset=step.offset)
            path = site.place(site.shown, here)
        elif primitive:
            path = primitive.path(here, _goal(step, primitive.goal))
        else:
            primitive = _plain_motion(step, here, turn, task.time_scale, limits)
            path = primitive.path()
        path = path.scaled(task.time_scale)
        here = path.poses(path.duration)  # the goal, with the sign that the path arrives in
        if step.moves and step.kind != "move_by":
            turn = site.turn_at(here, task.object_radius) if site else pose.IDENTITY[3:]
        placed.append(PlacedStep(index, primitive, here, path, step.crossing_twist, site, turn))
    return placed


def destination(step: Step, turn: Array) -> Array:
    """Of a `move_to`. `turn` is the tool's orientation before it."""
    own = step.primitive.goal if step.primitive else np.asarray(step.move_to)
    return _goal(step, own if len(own) == 7 else np.append(own, turn))


def way_of_move(start: Array, goal: Array) -> Array:
    """In m and rad. A straight line between quaternions turns fastest in its middle."""
    metres, radians = pose.distance(start.tolist(), goal.tolist())
    return np.array([metres, 4 * tan(radians / 4)])


def _goal(step: Step, own: Array) -> Array:
    if step.goal is not None:
        return step.goal
    return own if step.offset is None else own + np.pad(step.offset, (0, 4))


def _plain_motion(
    step: Step, here: Array, turn: Array, time_scale: float, limits: Limits
) -> Primitive:
    """`turn` is that of the object at which the tool is."""
    if not step.moves:
        return straight_move(step.name, here, here, STANDING / time_scale, 2)
    if step.move_by is None:
        goal = destination(step, here[3:])
    else:
        goal = _goal(step, here + np.pad(quaternion.rotate(turn, step.move_by), (0, 4)))
    loads = MOVE_PEAKS * way_of_move(here, goal) / (_MOVE_SHARES * limits.bounds)
    duration = float(np.max(loads ** (1 / np.array([[1], [2], [3]])), initial=_SHORTEST_MOVE))
    return straight_move(step.name, here, goal, duration, _MOVE_PIECES)
