"""One primitive as JSON. Python writes the shortest digits that read back to the same bits."""

import json
from collections.abc import Iterator
from dataclasses import asdict
from typing import Any, BinaryIO

import numpy as np

from ...errors import PoseDmpError, require_within
from ...geometry.pose import checked_numbers
from ...geometry.quaternion import Array, norm
from ...learning.fit.fitting import STIFFNESS_RANGE
from ...learning.fit.kernels import PINNED
from ...learning.forces import LEAST_FORCE, MOST_FORCE
from ...learning.gripper import WIDEST, Grip
from ...learning.objects import FIXED, Anchor, Objects, checked_objects
from ...learning.primitive import MAX_KERNELS, MIN_KERNELS, Primitive
from ...learning.recording import MAX_DURATION, MAX_SAMPLES, Recording
from ..progress import Progress
from .large_json import numbers_in, read_json
from .summary import sealed

FORMAT = "pose_dmp_ros primitive"
VERSION = 4
_BLOCK = 1000  # rows
_LARGEST_VALUE = 1e9
_SHORTEST_PIECE = 1e-6  # s
_MOST_NUMBERS = {
    "weights": 7 * (2 * PINNED + MAX_KERNELS),
    "demonstration": 8 * MAX_SAMPLES,
    "forces": 3 * MAX_SAMPLES,
}


def json_from_primitive(primitive: Primitive) -> Iterator[str]:
    """The file's text in pieces, with one row of numbers on each line."""
    return sealed(_fields(primitive), primitive)


def _fields(primitive: Primitive) -> Iterator[str]:
    demonstration = primitive.demonstration
    columns = demonstration.times, demonstration.positions, demonstration.orientations
    samples = np.column_stack(columns)
    # Nothing is saved that could not be loaded again.
    _check(samples, primitive.breaks, primitive.weights, primitive.stiffness)
    if (forces := primitive.forces) is not None:
        _check_forces(forces, len(samples))
    additions: dict[str, Any] = {}
    if primitive.objects:
        additions["objects"] = {n: list(map(float, at)) for n, at in primitive.objects.items()}
    if primitive.grip:
        additions["gripper"] = asdict(primitive.grip)
    if demonstration.anchors:
        additions["anchors"] = [[name, list(point)] for name, point in demonstration.anchors]
    _anchors(additions, _objects(additions)), _grip(additions)
    version = 4 if demonstration.anchors else 3 if forces is not None else 2 if additions else 1
    fields = {
        "format": FORMAT,
        # A release that would run it without any of what it holds has to refuse it.
        "version": version,
        "frame": demonstration.frame,
        "source": demonstration.source,
        "stiffness": float(primitive.stiffness),
        **additions,
        "breaks": primitive.breaks.tolist(),
    }
    yield "{\n"
    for key, value in fields.items():
        yield f'  "{key}": {json.dumps(value)},\n'
    yield from _rows("weights", primitive.weights, ",\n")
    if forces is not None:
        yield from _rows("forces", forces, ",\n")
    yield from _rows("demonstration", samples, ",")


def primitive_from_json(name: str, stream: BinaryIO) -> Primitive:
    fields = read_json(stream, _MOST_NUMBERS)
    if not isinstance(fields, dict) or fields.get("format") != FORMAT:
        raise PoseDmpError(f"it is not a {FORMAT}")
    version = _field(fields, "version", int)
    if version > VERSION:
        raise PoseDmpError(
            f"its format version {version} is newer than this release's {VERSION}; "
            "upgrade pose_dmp_ros"
        )
    if version < 1:
        raise PoseDmpError(f"there is no format version {version}")
    samples, breaks, weights = (_table(fields, k) for k in ("demonstration", "breaks", "weights"))
    stiffness = float(_table(fields, "stiffness", int | float))
    _check(samples, breaks, weights, stiffness)
    objects, grip = (_objects(fields), _grip(fields)) if version > 1 else ({}, None)
    forces = (
        _table(fields, "forces") if version == 3 or (version > 3 and "forces" in fields) else None
    )
    if forces is not None:
        _check_forces(forces, len(samples))
    demonstration = Recording(
        samples[:, 0].copy(),
        samples[:, 1:4].copy(),
        samples[:, 4:].copy(),
        _field(fields, "frame", str),
        _field(fields, "source", str),
        objects=objects,
        grip=grip,
        forces=forces,
        anchors=_anchors(fields, objects) if version > 3 else (),
    )
    return Primitive(name, demonstration, weights, stiffness, breaks, objects, grip)


def _objects(fields: dict[str, Any]) -> dict[str, Array]:
    stored = _field(fields, "objects", dict) if "objects" in fields else {}
    objects = {name: _table(stored, name) for name in stored}
    checked = checked_objects(objects)
    # Normalising a unit quaternion again could change its last bit.
    return {
        name: at if np.allclose(at, checked[name], 0, 1e-12) else checked[name]
        for name, at in objects.items()
    }


def _anchors(fields: dict[str, Any], objects: Objects) -> tuple[Anchor, ...]:
    anchors = []
    for entry in _field(fields, "anchors", list) if "anchors" in fields else []:
        if not (isinstance(entry, list) and len(entry) == 2 and entry[0] in [FIXED, *objects]):
            raise PoseDmpError("each of 'anchors' must be an object's name, or \"\", and a point")
        anchors.append(Anchor.at(entry[0], checked_numbers("an anchor", entry[1], 3)))
    return tuple(anchors)


def _grip(fields: dict[str, Any]) -> Grip | None:
    if "gripper" not in fields:
        return None
    stored = _field(fields, "gripper", dict)
    switch = stored.get("switch")
    if not isinstance(switch, bool) or "end" not in stored:
        raise PoseDmpError("'gripper' must have 'start', 'end', and 'switch' as true or false")

    def value(key: str) -> float:
        number = float(_table(stored, key, int | float))
        if switch and number not in (0, 1):
            raise PoseDmpError(f"the gripper's {key} is {number}; it must be 0 or 1")
        require_within(f"the gripper's {key}", number, 0, 1 if switch else WIDEST)
        return number

    return Grip(value("start"), None if stored["end"] is None else value("end"), switch)


def _rows(key: str, table: Array, end: str) -> Iterator[str]:
    yield f'  "{key}": [\n'
    progress = Progress(f"saving the {key}", len(table))
    for first in range(0, len(table), _BLOCK):
        lines = ",\n    ".join(map(str, table[first : first + _BLOCK].tolist()))
        yield f"    {lines}{',' if first + _BLOCK < len(table) else ''}\n"
        progress.update(first + _BLOCK)
    yield f"  ]{end}"


def _field(fields: dict[str, Any], key: str, kind: Any) -> Any:
    value = fields.get(key)
    if not isinstance(value, kind) or isinstance(value, bool):
        raise PoseDmpError(f"'{key}' is missing or of the wrong type")
    return value


def _table(fields: dict[str, Any], key: str, kind: Any = list | np.ndarray) -> Array:
    return numbers_in(key, _field(fields, key, kind))


def _check(samples: Array, breaks: Array, weights: Array, stiffness: float) -> None:
    _check_table("demonstration", samples, 8, 2, MAX_SAMPLES)
    _check_table("weights", weights, 7, 2 * PINNED + MIN_KERNELS, 2 * PINNED + MAX_KERNELS)
    require_within("stiffness", stiffness, *STIFFNESS_RANGE)
    times = samples[:, 0]
    if times[0] != 0 or (np.diff(times) <= 0).any() or times[-1] > MAX_DURATION:
        raise PoseDmpError(
            f"the demonstration's times do not rise from 0 to at most {MAX_DURATION:g} s"
        )
    count = len(weights) - 2 * PINNED + 2
    if (
        breaks.shape != (count,)
        or (breaks[0], breaks[-1]) != (0, times[-1])
        or not (np.diff(breaks) >= _SHORTEST_PIECE).all()
    ):
        raise PoseDmpError(f"'breaks' must be {count} times that rise from 0 to the duration")
    if (weights[:PINNED] != weights[0]).any() or (weights[-PINNED:] != weights[-1]).any():
        raise PoseDmpError(f"the first {PINNED} weights must be equal, and so must the last")
    if np.abs(norm(samples[:, 4:]) - 1).max() > 1e-6:
        raise PoseDmpError("the demonstration has a quaternion that is not unit")
    if np.abs(norm(weights[[0, -1], 3:]) - 1).max() > 1e-6:
        raise PoseDmpError("the start or the goal has a quaternion that is not unit")


def _check_forces(forces: Array, count: int) -> None:
    _check_table("forces", forces, 3, count, count)
    if not LEAST_FORCE <= norm(forces).min() <= norm(forces).max() <= MOST_FORCE:
        raise PoseDmpError(f"'forces' must be from {LEAST_FORCE:g} to {MOST_FORCE:g} N throughout")


def _check_table(key: str, table: Array, columns: int, fewest: int, most: int) -> None:
    if table.ndim != 2 or table.shape[1] != columns or not fewest <= len(table) <= most:
        raise PoseDmpError(
            f"'{key}' has shape {table.shape}; expected {fewest} to {most} rows of {columns}"
        )
    if not -_LARGEST_VALUE <= table.min() <= table.max() <= _LARGEST_VALUE:
        raise PoseDmpError(f"'{key}' has a value that is no number within +-{_LARGEST_VALUE:g}")
