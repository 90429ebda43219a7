"""Which objects a sequence knows, where they were shown and where they are."""

from collections.abc import Iterable

from numpy.typing import ArrayLike

from ...faults import Code, Fault
from ...geometry import pose
from ...geometry.quaternion import Array
from ...learning.primitive import Primitive
from ..plan import Placement
from ..request import Request


def placements(request: Request) -> tuple[Placement, ...]:
    """One for each pose in which an object was shown."""
    found = {
        (each.name, *each.shown.tolist()): each
        for primitive in dict.fromkeys(request.primitives)
        for each in placements_of(primitive, request)
    }
    known = [each.name for each in found.values()]
    for name in request.objects:
        if name not in known:
            raise unknown_object(name, known)
    return tuple(found.values())


def placements_of(primitive: Primitive, request: Request) -> list[Placement]:
    return [
        Placement(name, shown, checked_object(name, request.objects.get(name, shown)))
        for name, shown in sorted(primitive.objects.items())
    ]


def checked_object(name: str, values: ArrayLike) -> Array:
    return pose.checked_pose(f"the pose of the object {name!r}", values)


def unknown_object(name: str, known: Iterable[str]) -> Fault:
    names = ", ".join(map(repr, sorted(set(known))))
    choices = f"the known ones are {names}" if names else "these primitives were taught without any"
    return Fault(Code.UNKNOWN_OBJECT, f"unknown object {name!r}; {choices}")
