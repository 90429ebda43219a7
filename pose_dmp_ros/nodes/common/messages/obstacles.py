"""An obstacle as a message, and as the plain data that a task file has."""

from collections.abc import Sequence
from typing import Any

from shape_msgs.msg import SolidPrimitive

from ....errors import PoseDmpError
from ....geometry.pose import IDENTITY
from ....msg import Obstacle
from ....tasks.obstacles import checked_obstacle
from ....tasks.whereabouts import Whereabouts
from .conversions import pose_from_msg
from .objects import stamped_from
from .wire import SECOND

_TYPES = {
    "box": SolidPrimitive.BOX,
    "sphere": SolidPrimitive.SPHERE,
    "cylinder": SolidPrimitive.CYLINDER,
}


def obstacle_from(given: Obstacle) -> dict[str, Any]:
    kind = next((name for name, number in _TYPES.items() if number == given.shape.type), None)
    if kind is None:
        valid = ", ".join(f"{name.upper()} ({number})" for name, number in _TYPES.items())
        raise PoseDmpError(
            f"the obstacle {given.name!r} has the type {given.shape.type}; choose from {valid}"
        )
    header = given.pose.header
    stamp = header.stamp.sec + header.stamp.nanosec / SECOND
    where = Whereabouts(pose_from_msg(given.pose.pose), header.frame_id, stamp)
    return {kind: _turned(kind, given.shape.dimensions), "pose": where}


def obstacles_from(messages: Sequence[Obstacle]) -> dict[str, Any]:
    found = {}
    for number, each in enumerate(messages):
        if (name := each.name or f"obstacle {number}") in found:
            raise PoseDmpError(f"the obstacle {name!r} is given twice")
        found[name] = obstacle_from(each)
    return found


def msg_from_obstacle(name: str, given: Any) -> Obstacle:
    shape, where = checked_obstacle(name, given)
    if where.pose is None:
        where = where._replace(pose=IDENTITY)
    solid = SolidPrimitive(type=_TYPES[shape.kind], dimensions=_turned(shape.kind, shape.size))
    return Obstacle(name=name, shape=solid, pose=stamped_from(where))


def _turned(kind: str, sizes: Sequence[float]) -> list[float]:
    """The message has a cylinder's height first, and a cell its radius."""
    return list(sizes)[:: -1 if kind == "cylinder" else 1]
