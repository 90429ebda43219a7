"""Where an object or an obstacle is said to be."""

from typing import Any, NamedTuple

from ..geometry.pose import pose_or_position
from ..geometry.quaternion import Array
from . import plain


class Whereabouts(NamedTuple):
    """A pose in a frame, or without a pose, a TF frame that is the thing's own."""

    pose: Array | None
    frame: str = ""  # empty is that of the motion
    stamp: float = 0.0  # s; 0 is the latest


def checked_whereabouts(name: str, given: Any, kind: str = "object") -> Whereabouts:
    if isinstance(given, str):
        return Whereabouts(None, plain.text(f"the frame of the {kind} {name!r}", given))
    if isinstance(given, Whereabouts) and given.pose is None:
        return given
    where: Any = given if isinstance(given, Whereabouts) else Whereabouts(given)
    return where._replace(pose=pose_or_position(f"the pose of the {kind} {name!r}", where.pose))
