"""Warn of objects that can be planned for, but are probably not what the user meant."""

import warnings
from collections.abc import Iterator, Sequence

import numpy as np

from ...errors import PoseDmpWarning
from ...geometry import pose, quaternion
from ...learning.primitive import Primitive
from ..plan import OBJECT_RADIUS
from ..request import Request

_FARTHEST_MOVE = 5.0  # m


def doubts_about_teaching(primitives: Sequence[Primitive]) -> Iterator[str]:
    """For the primitives of one recording, by the default object radius."""
    objects = primitives[0].objects
    positions = np.vstack([primitive.demonstration.positions for primitive in primitives])
    for name, shown in objects.items():
        nearest = quaternion.norm(positions - shown[:3]).min()
        if nearest > OBJECT_RADIUS:
            yield (
                f"the tool stays {nearest:.2f} m from the object {name!r}, so moving it will "
                "change nothing; check its pose, or plan with a larger object radius"
            )
    for primitive in primitives:
        away = [quaternion.norm(primitive.goal[:3] - shown[:3]) for shown in objects.values()]
        if primitive.gripper is not None and away and min(away) > OBJECT_RADIUS:
            yield (
                f"the gripper acts near no object at the end of {primitive.name!r}, so that place "
                "will move with the objects around it; to keep it still, make it an object too"
            )


def warn_of_odd_moves(request: Request, visited: set[str]) -> None:
    for name in sorted(request.objects):
        if doubt := _doubt_about_move(request, name, name in visited):
            warnings.warn(doubt, PoseDmpWarning, stacklevel=3)


def _doubt_about_move(request: Request, name: str, visited: bool) -> str | None:
    if not visited:
        return (
            f"the motion never comes within {request.options.object_radius:g} m of the object "
            f"{name!r}, so its pose changes nothing"
        )
    shown = next(each.objects[name] for each in request.primitives if name in each.objects)
    now = pose.checked_pose(name, request.objects[name])
    if (distance := quaternion.norm(now[:3] - shown[:3])) > _FARTHEST_MOVE:
        return f"the object {name!r} has moved by {distance:.0f} m; is its position in metres?"
    turn = quaternion.multiply(now[3:], quaternion.conjugate(shown[3:]))
    if quaternion.rotate(turn, np.array([0.0, 0.0, 1.0]))[2] < -0.5:
        return (
            f"the object {name!r} has turned upside down, and the motion with it; is its "
            "quaternion in the order x, y, z, w?"
        )
    return None
