"""The `tool` and the `bodies` of a cell file."""

import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from ...errors import PoseDmpError
from ...geometry.pose import IDENTITY, compose, pose_or_position
from ...tasks.plain import as_written, brief, check_keys, located, number, text, whole_number
from ...world.bodies import ARM_PARTS, FRICTION, Body, volume_of
from ...world.shapes import SIZES, Shape, Vessel
from ..shapes.meshes import MAX_TRIANGLES, find_file, read_mesh

MAX_BODIES = 200  # grains too

_SHAPES = (*SIZES, "mesh", "vessel")
_KEYS = (*_SHAPES, "scale", "pose", "mass", "friction", "colour")
_SMALLEST, _LARGEST = 1e-4, 20.0  # m
_LOOSE_FRICTION = 0.8  # so that the fingers' rubber counts
_FIXED_COLOUR, _LOOSE_COLOUR = (0.55, 0.57, 0.6, 1.0), (0.9, 0.55, 0.1, 1.0)


def read_bodies(cell: Any, section: str, folder: Path, taken: Collection[str]) -> dict[str, Body]:
    data, bodies = cell.get(section) or {}, dict[str, Body]()
    with located(cell, section):
        if not isinstance(data, dict):
            raise PoseDmpError(f"{section} is {brief(data)}; it must map names to bodies")
    keys = _KEYS if section == "tool" else (*_KEYS, "clearance", "off_by", "in", "count")
    triangles = 0
    for key, entry in data.items():
        with located(data, key):
            check_keys(f"the body {key!r}", entry, keys)
            body = _body(str(key), entry, folder)
            is_heap = "in" in entry or "count" in entry
            for each in _heap(body, entry, bodies) if is_heap else [body]:
                _check_name(each.name, [*ARM_PARTS, *taken, *bodies])
                bodies[each.name] = each
            triangles += sum(len(shape.triangles) for shape in body.shapes)
            if len(bodies) > MAX_BODIES or triangles > 5 * MAX_TRIANGLES:
                raise PoseDmpError(
                    f"a cell holds at most {MAX_BODIES} bodies, with {5 * MAX_TRIANGLES:,} "
                    "triangles in all"
                )
    return bodies


def chosen(what: str, name: Any, valid: Collection[str]) -> str:
    if not isinstance(name, str) or name not in valid:
        choices = f"choose from {', '.join(valid)}" if valid else "there is none"
        raise PoseDmpError(f"{brief(name)} is no {what}; {choices}")
    return name


def _check_name(name: str, taken: Collection[str]) -> None:
    if name in taken:
        raise PoseDmpError(f"the name {name!r} is taken, by the arm's parts or by another body")
    if not re.fullmatch(r"\S.{0,99}", name) or not name.isprintable():
        raise PoseDmpError(f"{brief(name)} is no name for a body")


def _body(name: str, data: Any, folder: Path) -> Body:
    kinds = [kind for kind in _SHAPES if kind in data]
    if len(kinds) != 1:
        raise PoseDmpError(f"the body {name!r} needs exactly one of {', '.join(_SHAPES)}")
    kind, vessel = kinds[0], None
    with located(data, kind):
        if kind == "vessel":
            vessel = _vessel(data[kind])
        shapes = vessel.planks() if vessel else (_shape(kind, data, folder),)

    def value(key: str, default: Any, low: float, high: float) -> Any:
        with located(data, key):
            return number(key, data[key], low, high) if key in data else default

    with located(data, "pose"):
        pose = pose_or_position("pose", data.get("pose", IDENTITY))
        _numbers("pose", pose[:3].tolist(), SIZES["box"], -_LARGEST, _LARGEST)
    mass = value("mass", 0.0, 1e-5, 1000)
    with located(data, "colour"):
        colour = _colour(data.get("colour", _LOOSE_COLOUR if mass else _FIXED_COLOUR))
    clearance, friction = (
        value("clearance", None, 0, 1),
        value("friction", _LOOSE_FRICTION if mass else FRICTION, 0.01, 5),
    )
    body = Body(name, shapes, pose, clearance=clearance, friction=friction, colour=colour)
    inertia = volume_of(shapes).with_mass(mass) if mass else body.inertia
    with located(data, "off_by"):
        off_by = _numbers("off_by", data.get("off_by", body.off_by), SIZES["box"], -1, 1)
    return replace(body, inertia=inertia, vessel=vessel, off_by=off_by)


def _shape(kind: str, data: Any, folder: Path) -> Shape:
    if kind == "mesh":
        scale = number("scale", data.get("scale", 1.0), 1e-6, 1000)
        return read_mesh(find_file(text("mesh", data[kind]), folder), (scale,) * 3)
    if "scale" in data:
        raise PoseDmpError("only a mesh has a scale")
    size = data[kind] if isinstance(data[kind], list) else [data[kind]]
    return Shape(kind, _numbers(f"the {kind}", size, SIZES[kind], _SMALLEST, _LARGEST))


def _numbers(
    what: str, data: Any, names: tuple[str, ...], low: float, high: float
) -> tuple[float, ...]:
    if not isinstance(data, list | tuple) or len(data) != len(names):
        raise PoseDmpError(f"{what} is {brief(data)}; it must be [{', '.join(names)}]")
    return tuple(number(f"{n} of {what}", x, low, high) for n, x in zip(names, data, strict=True))


def _colour(data: Any) -> tuple[float, ...]:
    opaque = isinstance(data, list) and len(data) == 3
    names = ("red", "green", "blue", "opacity")
    return _numbers("the colour", [*data, 1] if opaque else data, names, 0, 1)


def _vessel(data: Any) -> Vessel:
    check_keys("a vessel", data, ("profile", "wall", "sides"))
    rows = data.get("profile")
    if not isinstance(rows, list) or not 2 <= len(rows) <= 8:
        raise PoseDmpError("a vessel's profile is 2 to 8 pairs of [radius, height], floor to rim")
    radii, heights = zip(
        *(_numbers("the profile", row, SIZES["cylinder"], 0, _LARGEST) for row in rows),
        strict=True,
    )
    if heights[0] or min(radii) < _SMALLEST or any(a >= b for a, b in pairwise(heights)):
        raise PoseDmpError("a profile's heights must rise from 0, and its radii be above 0")
    wall = number("wall", data.get("wall", 0.004), _SMALLEST, 1)
    sides = whole_number("sides", data.get("sides", 12), 4, 24)
    return Vessel(tuple(zip(radii, heights, strict=True)), wall, sides)


def _heap(grain: Body, data: Any, bodies: Mapping[str, Body]) -> Iterator[Body]:
    """The lowest places of a loose lattice in a vessel. The grains fall and settle from there."""
    if not {"sphere", "mass", "in", "count"} <= set(data) or {"pose", "off_by"} & set(data):
        raise PoseDmpError("a heap of grains has a sphere, a mass, a count and `in`, and no pose")
    vessels = {name: body.vessel for name, body in bodies.items() if body.vessel}
    name = chosen("vessel further up in the file", as_written(data, "in"), vessels)
    count, radius = whole_number("count", data["count"], 1, MAX_BODIES), grain.shapes[0].size[0]
    reach = min(max(4, int(vessels[name].radius / (2.5 * radius))), 12)
    steps = np.arange(-reach, reach + 1) * 2.1 * radius
    places = np.stack(np.meshgrid(steps, steps, steps + steps[-1] + 1.2 * radius), axis=-1)
    places = places.reshape(-1, 3)
    places += np.random.default_rng(0).uniform(-0.04, 0.04, places.shape) * radius
    places = places[vessels[name].contains(places, margin=-0.8 * radius)]
    if len(places) < count:
        raise PoseDmpError(f"{name!r} has room for {len(places)} such grains, not {count}")
    for i, place in enumerate(places[np.argsort(places[:, 2])[:count]], 1):
        pose = compose(bodies[name].pose, np.append(place, IDENTITY[3:]))
        yield replace(grain, name=f"{grain.name}_{i}", pose=pose, heap=grain.name, inside=name)
