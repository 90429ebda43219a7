"""The obstacles that a task brings along, besides the bodies of the cell."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from ..errors import PoseDmpError
from ..geometry.pose import checked_numbers
from ..geometry.quaternion import Array
from ..world.bodies import Body
from ..world.shapes import SIZES, Shape
from . import plain
from .whereabouts import Whereabouts, checked_whereabouts

MOST_OBSTACLES = 200
_SMALLEST, _LARGEST = 1e-4, 20.0  # m
_COLOUR = (0.85, 0.3, 0.25, 1.0)


class Obstacle(NamedTuple):
    shape: Shape
    where: Whereabouts

    def body(self, name: str, pose: Array) -> Body:
        return Body(name, (self.shape,), pose, colour=_COLOUR)


def checked_obstacle(name: str, given: Any) -> Obstacle:
    """As a cell has a body: one shape, and a pose."""
    what = f"the obstacle {name!r}"
    plain.check_keys(what, given, (*SIZES, "pose"))
    kinds = [kind for kind in SIZES if kind in given]
    if len(kinds) != 1 or "pose" not in given:
        raise PoseDmpError(f"{what} needs a pose, and exactly one of {', '.join(SIZES)}")
    kind, size = kinds[0], given[kinds[0]]
    sizes = checked_numbers(
        f"the {kind} of {what}", [size] if isinstance(size, int | float) else size, len(SIZES[kind])
    )
    size = tuple(
        plain.number(f"{part} of {what}", value, _SMALLEST, _LARGEST)
        for part, value in zip(SIZES[kind], sizes.tolist(), strict=True)
    )
    return Obstacle(Shape(kind, size), checked_whereabouts(name, given["pose"], "obstacle"))


def checked_obstacles(name: str, given: Any) -> dict[str, Obstacle]:
    if not isinstance(given, Mapping) or len(given) > MOST_OBSTACLES:
        raise PoseDmpError(
            f"{name} is {plain.brief(given)}; it must give up to {MOST_OBSTACLES} shapes by name"
        )
    obstacles = {}
    for key, value in given.items():
        with plain.located(given, key):
            obstacles[str(key)] = checked_obstacle(key, value)
    return obstacles
