"""Columns whose names say nothing: what their numbers settle, and what they leave open."""

from .....geometry.quaternion import Array
from ... import ReadingOptions
from ..advice import Reading, Unclear
from ..contents import Contents, Notes
from ..evidence.derivatives import ROWS
from ..names import RATES, Column, words_of
from ..renaming import REST
from ..vectors import (
    NUMBERED,
    XYZ,
    are_quaternions,
    matrix_fault,
    matrix_layouts,
    named_like_joints,
    vectors_in,
)
from .layouts import EXACT, layouts, matrices
from .survey import Survey

_MOST_SKIPPED = 4  # at the end of a list; more are written as REST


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


def shows_a_pose(contents: Contents, table: list[Column]) -> bool:
    values = contents.glance(table)
    fours = (values[:, i : i + 4] for i in range(len(table) - 3))
    return any(are_quaternions(four, EXACT) for four in fours) or any(matrices(values))


def names_for(
    contents: Contents, columns: list[Column], options: ReadingOptions, notes: Notes
) -> list[str]:
    """A name for each column, if the numbers leave only one reading."""
    places = [i for i, column in enumerate(columns) if column.role != "text"]
    survey = Survey(contents.read([columns[i] for i in places], limit=ROWS).values)
    values, clock = survey.values, survey.first_clock
    if len(places) == len(columns) and not options.arm:
        names = _as_tum(values, clock, contents, options, notes) or _as_matrix(values, clock)
        names = names or _as_position(values, clock, options, notes)
        if names:
            return names
    what = f"{len(columns)} columns and no header"
    if not contents.headless:
        what = f"{columns[0].stem} has {len(columns)} columns without names"
    if _ends_like_a_matrix(values) and not (options.arm or any(matrices(values))):
        raise Unclear(f"{contents.source}: {what}, and {matrix_fault(values)}")
    if named_like_joints(columns[0].stem) and not (options.arm or shows_a_pose(contents, columns)):
        raise Unclear(f"{contents.source}: {what}; for joint angles, give --urdf and --tip")
    readings = [
        Reading({"columns": _as_list(layout, places, len(columns), options)}, text)
        for layout, text in layouts(survey, options)
    ]
    if not readings:
        raise Unclear(f"{contents.source}: {what}, and no pose shows; name them with --columns")
    joints = "" if options.arm else " (joint angles need a URDF)"
    problem = f"{contents.source}: {what}, whose meaning the numbers do not settle{joints}"
    raise Unclear(problem, readings)


def _ends_like_a_matrix(values: Array) -> bool:
    lasts = ([12, 13, 14, 15], [3, 7, 11, 15]) if values.shape[1] == 16 else ()
    return any(not values[:, last[:3]].any() and values[:, last[3]].all() for last in lasts)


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


def _as_tum(
    values: Array, clock: list[str], contents: Contents, options: ReadingOptions, notes: Notes
) -> list[str]:
    """A position and a quaternion, with or without a time before them."""
    width, usual = values.shape[1], contents.usual_order
    # After a time, the same seven columns are a position and three angles.
    tolerance = EXACT / 5 if width == 7 and clock else EXACT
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


def _as_position(
    values: Array, clock: list[str], options: ReadingOptions, notes: Notes
) -> list[str]:
    width = values.shape[1]
    if options.orientation is None or not (width == 3 or (width == 4 and clock == ["t"])):
        return []
    names = ["t", *XYZ][-width:]
    notes.append(f"no header; assumed the columns {' '.join(names)}")
    return names
