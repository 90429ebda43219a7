"""The objects of a demonstration: poses by name, in the frame of the recording."""

import math
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from numpy.typing import ArrayLike

from ..errors import PoseDmpError
from ..geometry import pose
from ..geometry.quaternion import Array

Objects = Mapping[str, Array]

OBJECT_RADIUS = 0.1  # m
FIXED = ""  # in place of an object's name: the base


class Anchor(NamedTuple):
    """A point near which the motion goes with an object, or stays put."""

    object: str
    position: tuple[float, ...]  # as shown

    @classmethod
    def at(cls, object: str, place: Sequence[float] | Array) -> "Anchor":
        return cls(object, tuple(map(float, place[:3])))


def at_origins(objects: Objects) -> tuple[Anchor, ...]:
    """The anchors of a motion of which no more is known."""
    return tuple(Anchor.at(name, objects[name]) for name in sorted(objects))


def nearest_anchor(anchors: Sequence[Anchor], place: Array) -> Anchor | None:
    """If one is within the default radius."""
    near = [(math.dist(anchor.position, place[:3]), anchor) for anchor in anchors]
    return min(near)[1] if near and min(near)[0] <= OBJECT_RADIUS else None


def checked_objects(objects: Mapping[str, ArrayLike]) -> dict[str, Array]:
    for name in objects:
        if not (isinstance(name, str) and name and name.isprintable() and name == name.strip()):
            raise PoseDmpError(
                f"{name!r} cannot name an object: use printable text with no space at either end"
            )
    return {name: pose.checked_pose(f"object {name!r}", at) for name, at in objects.items()}


def frames_by_name(entries: Sequence[str], given: Collection[str] = ()) -> dict[str, str]:
    """Each object's frame, from entries of the form NAME or NAME=FRAME."""
    frames: dict[str, str] = {}
    for entry in [entries] if isinstance(entries, str) else entries:
        name, _, frame = entry.partition("=")
        name = name if frame else name.lstrip("/")
        if name in frames or name in given:
            raise PoseDmpError(f"the object {name!r} is given twice")
        frames[name] = (frame or name).lstrip("/")
    return frames


def objects_by_take(given: Sequence[tuple[str, ArrayLike]], takes: int) -> list[dict[str, Array]]:
    """An object is given once for all the takes, or once for each in turn."""
    poses: dict[str, list[ArrayLike]] = {}
    for name, at in given:
        poses.setdefault(name, []).append(at)
    for name, own in poses.items():
        if len(own) not in (1, takes):
            count = "twice" if len(own) == 2 else f"{len(own)} times"
            advice = f"; give it once, or once for each of the {takes} takes" * (takes > 1)
            raise PoseDmpError(f"the object {name!r} is given {count}{advice}")
    return [
        checked_objects({name: own[take % len(own)] for name, own in poses.items()})
        for take in range(takes)
    ]
