"""Columns whose names say nothing: what their numbers settle, and what they leave open."""

from collections.abc import Iterator, Sequence

import numpy as np

from ....geometry.quaternion import UNIT_TOLERANCE, Array
from .. import ReadingOptions
from .advice import Reading, Unclear
from .contents import Contents, Notes
from .names import RATES, Column, words_of
from .orientations import DESCRIPTIONS, LARGEST_RADIANS
from .renaming import REST
from .units import LARGEST_PLAIN_METRES, usual_size
from .vectors import NUMBERED, ROTVEC_XYZ, RPY, XYZ, are_quaternions, matrix_layouts, vectors_in

_ROWS = 5000  # enough to get past a rest at the start
_EXACT = 0.01  # on the norm of four numbers that only the data can show to be a quaternion
_MOST_SKIPPED = 4  # at the end of a list; more are written as REST

Naming = tuple[dict[int, str], str]  # names by place, and what they mean


def tables_in(contents: Contents, topic: str | None) -> list[list[Column]]:
    """The vectors that could be a table of their own, or the one that `topic` names."""
    wide = [vector for vector in vectors_in(contents.columns) if len(vector) > 1]
    if topic is None:
        return [v for v in wide if len(v) >= 6 and not RATES & set(words_of(v[0].stem)[-2:])]
    bare, words = topic.lstrip("/"), words_of(topic)
    return (
        [v for v in wide if v[0].stem.lstrip("/") == bare]
        or [v for v in wide if words_of(v[0].stem) == words]
        or [v for v in wide if v[0].series.lstrip("/") == bare and len(v) >= 6]
    )


def names_for(
    contents: Contents, columns: list[Column], options: ReadingOptions, notes: Notes
) -> list[str]:
    """A name for each column, if the numbers leave only one reading."""
    places = [i for i, column in enumerate(columns) if column.role != "text"]
    values = contents.read([columns[i] for i in places], limit=_ROWS).values
    clock = _clock(values)
    if len(places) == len(columns) and not options.arm:
        names = _as_tum(values, clock, contents, options, notes) or _as_matrix(values, clock)
        if names:
            return names
    what = f"{len(columns)} columns and no header"
    if not contents.headless:
        what = f"{columns[0].stem} has {len(columns)} columns without names"
    readings = [
        Reading({"columns": _as_list(layout, places, len(columns), options)}, meaning)
        for layout, meaning in _layouts(values, clock, options)
    ]
    if not readings:
        raise Unclear(f"{contents.source}: {what}, and no pose shows; name them with --columns")
    joints = "" if options.arm else " (joint angles need a URDF)"
    problem = f"{contents.source}: {what}, whose meaning the numbers do not settle{joints}"
    raise Unclear(problem, readings)


def _layouts(values: Array, clock: list[str], options: ReadingOptions) -> list[Naming]:
    if options.arm:
        return list(_joints(values, clock, options.arm.joint_names))
    return (
        list(_matrices(values, clock))
        or list(_quaternions(values, clock, _EXACT / 5))
        or [*_angles(values, clock), *_quaternions(values, clock, UNIT_TOLERANCE)]
    )


def _as_list(
    layout: dict[int, str], places: list[int], count: int, options: ReadingOptions
) -> tuple:
    names = {places[i]: name for i, name in layout.items()}
    spare = [place for place in places if place not in names]
    if options.gripper and len(spare) == 1:
        names[spare[0]] = options.gripper.partition(":")[0]
    if count - max(names) > _MOST_SKIPPED + 1:
        count = max(names) + 2
        names[count - 1] = REST
    return (*(names.get(i, "_") for i in range(count)), *options.columns)


def _clock(values: Array) -> list[str]:
    """The names of the first columns, if they look like times."""
    values = values[np.isfinite(values).all(axis=1)]
    if len(values) < 2 or values.shape[1] < 2:
        return []
    whole = not (values[:, :2] % 1).any() and (values[:, 1] >= 0).all()
    if whole and 1e6 < values[:, 1].max() < 1e9 and _advances(values[:, 0] + values[:, 1] * 1e-9):
        return ["sec", "nanosec"]
    if not _advances(values[:, 0]):
        return []
    counts_rows = (np.diff(values[:, 0]) == 1).all()
    if counts_rows:
        return ["_", "t"] if _advances(values[:, 1]) else ["_"]
    return ["t"]


def _advances(times: Array) -> bool:
    steps = np.diff(times)
    return bool(np.mean(steps > 0) > 0.5 and np.mean(steps < 0) < 0.02)


def _layout(clock: Sequence[str], start: int, names: Sequence[str]) -> dict[int, str]:
    return {**dict(enumerate(clock[:start])), **dict(enumerate(names, start))}


def _starts(values: Array, clock: list[str], size: int) -> list[int]:
    """Where a pose of `size` numbers starts. One that moves steadily looks like a clock."""
    return [start for start in (len(clock), 0) if start + size <= values.shape[1]][:1]


def _as_tum(
    values: Array, clock: list[str], contents: Contents, options: ReadingOptions, notes: Notes
) -> list[str]:
    """A position and a quaternion, with or without a time before them."""
    width, usual = values.shape[1], contents.usual_order
    # After a time, the same seven columns are a position and three angles.
    tolerance = _EXACT / 5 if width == 7 and clock else _EXACT
    if width not in (7, 8) or not are_quaternions(values[:, -4:], tolerance):
        return []
    if (width == 7 and options.rate is None) or (width == 8 and not (clock or usual)):
        return []
    order = options.quaternion or usual
    names = ["t", *XYZ, *([f"q{axis}" for axis in order] if order else NUMBERED)][-width:]
    hint = "" if options.quaternion else " (if w comes first, use --quaternion wxyz)"
    notes.append(f"no header; assumed the columns {' '.join(names)}{hint}")
    if options.quaternion:
        names[-4:] = NUMBERED
    return names


def _as_matrix(values: Array, clock: list[str]) -> list[str]:
    time = ["t"] * (clock == ["t"] and values.shape[1] in (13, 17))
    if not matrix_layouts(values[:, len(time) :]):
        return []
    return time + [f"pose_{i}" for i in range(values.shape[1] - len(time))]


def _matrices(values: Array, clock: list[str]) -> Iterator[Naming]:
    for size in (16, 12):
        starts = range(values.shape[1] - size + 1)
        found = [(i, matrix_layouts(values[:, i : i + size])) for i in starts]
        for start, layouts in found:
            for name, roles in layouts.items():
                meaning = f"a matrix from column {start + 1} on, {name}"
                yield _layout(clock, start, [role or "_" for role in roles]), meaning
        if any(layouts for _, layouts in found):
            return


def _quaternions(values: Array, clock: list[str], tolerance: float) -> Iterator[Naming]:
    starts = range(values.shape[1] - 3)
    for i in (i for i in starts if are_quaternions(values[:, i : i + 4], tolerance)):
        for order, meaning in (("xyzw", "w last"), ("wxyz", "w first")):
            turn = [f"q{axis}" for axis in order]
            meaning = f"a quaternion from column {i + 1} on, {meaning}"
            if i >= 3 + len(clock) or (i == 3 and values.shape[1] == 7):
                yield _layout(clock, i - 3, [*XYZ, *turn]), meaning
            elif i + 7 <= values.shape[1]:
                yield _layout(clock, i, [*turn, *XYZ]), meaning


def _angles(values: Array, clock: list[str]) -> Iterator[Naming]:
    for start in _starts(values, clock, 6):
        kinds = {"rotvec": ROTVEC_XYZ, "rpy": RPY}
        if usual_size(values[:, start + 3 : start + 6]) > LARGEST_RADIANS:
            kinds = {"rpy": RPY, "abc": ("a", "b", "c"), "rotvec": ROTVEC_XYZ}
        is_large = usual_size(values[:, start : start + 3]) > LARGEST_PLAIN_METRES
        for kind, names in kinds.items():
            units = ", degrees" + ", millimetres" * is_large if kind == "abc" else ""
            yield _layout(clock, start, [*XYZ, *names]), DESCRIPTIONS[kind] + units


def _joints(values: Array, clock: list[str], names: Sequence[str]) -> Iterator[Naming]:
    for start in _starts(values, clock, len(names)):
        yield _layout(clock, start, names), "joints in the URDF's order"
