"""Warn of objects that can be planned for, but are probably not what the user meant."""

import warnings
from collections.abc import Iterator, Sequence

import numpy as np

from ...errors import PoseDmpWarning
from ...geometry import quaternion
from ...learning.objects import OBJECT_RADIUS, nearest_anchor
from ...learning.primitive import Primitive
from ...tasks.task import Task
from ...world.world import World
from ..plan import Placement
from .placements import placements_of

_FARTHEST_MOVE = 5.0  # m


def doubts_about_teaching(primitives: Sequence[Primitive]) -> Iterator[str]:
    """For the primitives of one recording, by the default object radius."""
    anchors = primitives[0].anchors
    positions = np.vstack([primitive.demonstration.positions for primitive in primitives])
    for name in primitives[0].objects:
        points = [anchor.position for anchor in anchors if anchor.object == name]
        nearest = min((quaternion.norm(positions - point).min() for point in points), default=0)
        if nearest > OBJECT_RADIUS:
            yield (
                f"the tool stays {nearest:.2f} m from the object {name!r}, so moving it will "
                "change nothing; check its pose, and that the recorded point is the tool's and "
                "not the flange's; or plan with a larger object radius"
            )
    for primitive in primitives:
        if (
            primitive.gripper is not None
            and anchors
            and not nearest_anchor(anchors, primitive.goal)
        ):
            yield (
                f"the gripper acts near no object at the end of {primitive.name!r}, so that place "
                "will move with the objects around it; to keep it still, make it an object too"
            )


def warn_of_odd_moves(task: Task, world: World, visited: set[str]) -> None:
    shown = dict.fromkeys(step.shown for step in task.steps if step.shown)
    followed = {anchor.object for primitive in shown for anchor in primitive.anchors}
    for name in sorted(world.objects):
        if name in visited:
            first = next(each for each in shown if name in each.objects)
            warn_of_odd_move(next(p for p in placements_of(first, task, world) if p.name == name))
        elif name in followed:  # of any other, the teaching has said that it is idle
            _warn(
                f"the motion never comes within {task.object_radius:g} m of the object "
                f"{name!r}, so its pose changes nothing"
            )


def warn_of_odd_move(placement: Placement) -> None:
    name, shown, now = placement[:3]
    turn = quaternion.multiply(now[3:], quaternion.conjugate(shown[3:]))
    if (distance := quaternion.norm(now[:3] - shown[:3])) > _FARTHEST_MOVE:
        _warn(f"the object {name!r} has moved by {distance:.0f} m; is its position in metres?")
    elif quaternion.rotate(turn, np.array([0.0, 0.0, 1.0]))[2] < -0.5:
        _warn(
            f"the object {name!r} has turned upside down, and the motion with it; is its "
            "quaternion in the order x, y, z, w?"
        )


def _warn(message: str) -> None:
    warnings.warn(message, PoseDmpWarning, stacklevel=3)
