"""A file with only part of a pose: what it lacks, and which of its other numbers would do."""

import re
from collections.abc import Iterator, Sequence

from ....geometry.quaternion import norm
from .. import ReadingOptions
from .advice import Reading, Unclear, listed
from .contents import Contents
from .evidence.neighbours import numbers_near
from .names import QUATERNION, RATES, Column, camels_apart, words_of
from .poses import Pose, parts_in
from .renaming import last_name, renaming, vectors_renaming
from .vectors import ROTVEC_XYZ, RPY, XYZ, are_quaternions, vectors_in

POINTING_DOWN = Reading({"orientation": (1.0, 0.0, 0.0, 0.0)}, "a tool that always points down")

_QUATERNION = ("qx", "qy", "qz", "qw")
_TURN = re.compile("(?<![a-z])(ori|rot|ang|eul|att|roll|rpy)", re.IGNORECASE)
_EXACT = 0.002  # on the norm of four numbers that only the data can show to be a quaternion
_MOST_TRIED = 8  # vectors


def incomplete(
    contents: Contents, columns: list[Column], options: ReadingOptions
) -> Unclear | None:
    """None if nothing of a pose shows."""
    for roles in (_QUATERNION, RPY, ROTVEC_XYZ, XYZ):
        if found := _most_of(columns, roles):
            return _lacking(contents, columns, found, roles, options)
    positions, turns = parts_in(columns)
    places = [{}] if positions else list(_renamings(contents, columns, "position"))
    quaternions = [{}] if turns else list(_renamings(contents, columns, "orientation"))
    readings = [
        Reading(vectors_renaming(options, pairs), _in_words(pairs))
        for pairs in ({**place, **turn} for place in places for turn in quaternions)
        if pairs
    ]
    if positions and not turns:
        readings += _unnamed_quaternion(contents, columns, positions[0], options)
        spare = [c.stem or c.name for c in columns if not c.role and c.name.strip("_")]
        others = _also(list(dict.fromkeys(spare)))
        problem = f"no names tell an orientation for the position {positions[0].label}{others}"
        return Unclear(f"{contents.source}: {problem}", readings or [POINTING_DOWN])
    return Unclear(f"{contents.source}: {contents.without_poses()}", readings) if readings else None


def refuse_without_w(
    contents: Contents, columns: list[Column], pose: Pose, options: ReadingOptions
) -> None:
    """Three numbers are angles, unless both their names and their size say quaternion."""
    turn = pose.columns[3:]
    named = pose.kind == "three" and _named_as_quaternion(turn[0])
    if named and not (norm(contents.glance(turn)) > 1 + _EXACT).any():
        raise _lacking(contents, columns, turn, _QUATERNION, options)


def _named_as_quaternion(column: Column) -> bool:
    words = words_of(camels_apart(column.name))
    return column.role == "qx" and bool((QUATERNION | {"qx", "quatx"}) & set(words))


def _most_of(columns: Sequence[Column], roles: Sequence[str]) -> list[Column]:
    """Columns that have all of these roles but one."""
    groups: dict[tuple, dict[str, Column]] = {}
    for column in columns:
        if column.role in roles and not RATES & set(column.owner[-2:]):
            groups.setdefault((column.series, column.owner), {})[column.role] = column
    if any(len(group) == len(roles) for group in groups.values()):
        return []
    return next((list(g.values()) for g in groups.values() if len(g) == len(roles) - 1), [])


def _lacking(
    contents: Contents,
    columns: list[Column],
    found: list[Column],
    roles: Sequence[str],
    options: ReadingOptions,
) -> Unclear:
    (role,) = set(roles) - {column.role for column in found}
    spare = [c for c in numbers_near(contents, columns, found[0]) if c.role in ("", "time")]
    name = "_".join([*found[0].owner, role])
    readings = [
        Reading(renaming(options, [column], [name]), f"{column.name} as {role}")
        for column in spare
        if roles == _QUATERNION and are_quaternions(contents.glance([*found, column]), _EXACT)
    ]
    others = _also([column.name for column in spare if not column.role])
    beside = ", ".join(column.name for column in found)
    return Unclear(f"{contents.source}: {role} is missing beside {beside}{others}", readings)


def _renamings(contents: Contents, columns: list[Column], new: str) -> Iterator[dict[str, str]]:
    """Of each vector that could be this part of a pose, in all takes at once."""
    vectors = {
        last_name(vector[0].stem): vector
        for vector in reversed(vectors_in([column for column in columns if not column.role]))
        if len(vector) in (3, 4) and not RATES & set(words_of(vector[0].stem)[-2:])
    }
    for name, vector in sorted(vectors.items(), key=lambda e: e[1][0].index)[:_MOST_TRIED]:
        if len(vector) == 3:
            fits = bool(_TURN.search(name)) == (new == "orientation")
        else:
            fits = new == "orientation" and are_quaternions(contents.glance(vector), _EXACT)
        if name and fits:
            yield {name: new}


def _also(names: list[str]) -> str:
    return f"; if it is among {listed(names)}, rename that with --columns" if names else ""


def _in_words(pairs: dict[str, str]) -> str:
    return " and ".join(f"{old} as the {new}" for old, new in pairs.items())


def _unnamed_quaternion(
    contents: Contents, columns: list[Column], position: Pose, options: ReadingOptions
) -> Iterator[Reading]:
    """Four columns in a row, such as i, j, k and l."""
    near = numbers_near(contents, columns, position.columns[0])
    spare = [column for column in near if column not in position.columns and column.role != "time"]
    values = contents.glance(spare) if len(spare) >= 4 else None
    for i in range(len(spare) - 3):
        four = spare[i : i + 4]
        is_vector = len({column.stem for column in four}) == 1 and four[0].stem
        if values is not None and not is_vector and are_quaternions(values[:, i : i + 4], _EXACT):
            for order, meaning in (("wxyz", "w first"), ("xyzw", "w last")):
                names = ["_".join([*position.owner, f"q{axis}"]) for axis in order]
                yield Reading(renaming(options, four, names), f"a quaternion, {meaning}")
