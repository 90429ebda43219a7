"""Which columns give the gripper: one, or two fingers whose sum or difference is the width."""

import re
import shlex
from collections.abc import Sequence

import numpy as np

from .....errors import PoseDmpError
from .....geometry.quaternion import Array
from ..advice import Choice, Reading, Unclear
from ..contents import Doubt, Notes
from ..names import RATES, UNITS, Column, words_of
from ..poses import Pose
from ..renaming import last_name
from ..units import shared_words
from ..vectors import vectors_in

_OBVIOUS = re.compile("grip|finger|jaw|knuckle")
_TWINS = (
    ("1$", "2"),
    ("2$", "1"),
    ("left(?=_?finger)|(?<=finger_)left", "right"),
    ("right(?=_?finger)|(?<=finger_)right", "left"),
)
_CANCELS = 0.25  # two fingers that are joined the wrong way leave less than this of the right way


def twin_finger(name: str) -> str:
    """The name that the other finger's joint would have, or an empty string."""
    if "finger" not in name.lower():
        return ""
    others = (re.sub(pattern, other, name) for pattern, other in _TWINS)
    return next((other for other in others if other != name), "")


def is_obvious(column: Column) -> bool:
    """A joint must say so itself, whatever its topic or its take is called."""
    name, last = column.name.lower(), last_name(column.name).lower()
    obvious = _OBVIOUS.search(last if "joint" in last else name)
    return not column.role and bool(obvious) and _is_value(column)


def likely_gripper(columns: Sequence[Column], pose: Pose) -> Column | None:
    own = pose.columns[0]
    obvious = [c for c in columns if is_obvious(c) and c not in pose.columns]
    hands = {c.index for vector in vectors_in(obvious) if len(vector) > 2 for c in vector}
    best = _nearest([column for column in obvious if column.index not in hands], own)
    likeliest = next((c for c in best if "width" in c.name.lower()), next(iter(best), None))
    # It may be the gripper of another take.
    alike = [column for column in columns if last_name(column.name) == last_name(own.name)]
    mine = likeliest and own.index in (
        column.index for column in _nearest([own, *alike], likeliest)
    )
    return likeliest if mine else None


def named_columns(
    source: str, columns: Sequence[Column], pose: Pose, name: str
) -> tuple[list[Column], str]:
    """The columns, and the + or - that the user has put between them."""
    if not any(column.name == name for column in columns) and "+" in name:
        parts = [part.strip() for part in name.split("+")]
        return [c for part in parts for c in _find(source, columns, pose, part)], "+"
    if not any(column.name == name for column in columns):
        # A name may have a hyphen of its own.
        for minus in re.finditer("-", name):
            sides = name[: minus.start()], name[minus.end() :]
            first, second = (_matches(columns, pose, side.strip()) for side in sides)
            if len(first) == len(second) == 1 and first != second:
                return first + second, "-"
    found = _find(source, columns, pose, name)
    twin = twin_finger(found[0].name) if len(found) == 1 else ""
    return found + [
        c for c in columns if twin and (c.name, c.series) == (twin, found[0].series)
    ], ""


def other_fingers(columns: Sequence[Column], finger: Column) -> list[Column]:
    """The columns beside it that may be the other finger."""
    return [
        column
        for column in columns
        if abs(column.index - finger.index) == 1
        and (column.series, column.stem) == (finger.series, finger.stem)
        and not column.role
        and _is_value(column)
        and _spelled_alike(column.name, finger.name)
    ]


def mirror_of(
    finger: Column, values: Array, others: dict[Column, Array], notes: Notes
) -> list[Column]:
    """The one of the others that reads the same with the other sign, if any."""
    for other, theirs in others.items():
        both = np.column_stack([values, theirs])
        if _cancel(both, 1):
            return [other]
        if _cancel(both, -1) and "width" not in finger.name.lower():
            joined = shlex.quote(f"{finger.name}+{other.name}")
            notes.append(
                f"{other.name} moves alike; if they are two fingers, use --gripper {joined}"
            )
    return []


def width_of_two(fingers: list[Column], values: Array, notes: Notes) -> Array:
    """Of fingers that were found together. Mirrored ones read +w/2 and -w/2."""
    if not _cancel(values, 1):
        notes.append(f"took the width as the sum of {fingers[0].name} and {fingers[1].name}")
        return values.sum(axis=1)
    plus, minus = _larger_first(values)
    notes.append(f"took the width as {fingers[plus].name} minus {fingers[minus].name}")
    return values[:, plus] - values[:, minus]


def width_as_told(source: str, fingers: list[Column], values: Array, sign: str, kind: str) -> Array:
    """Refused if the two fingers cancel, or open the wrong way round."""
    if len(fingers) != 2:
        return values.sum(axis=1)
    factor, names = 1 if sign == "+" else -1, [finger.name for finger in fingers]
    plus, minus = _larger_first(values)
    if _cancel(values, factor):
        fault = (
            "mirror each other, so their sum" if sign == "+" else "are alike, so their difference"
        )
        better = "+".join(names) if sign == "-" else f"{names[plus]}-{names[minus]}"
    elif sign == "-" and plus == 1 and not kind.endswith("closes"):
        fault, better = "are the other way round, so their difference", f"{names[1]}-{names[0]}"
    else:
        return values[:, 0] + factor * values[:, 1]
    raise Unclear(
        f"{source}: {names[0]} and {names[1]} {fault} is no width",
        [Reading({"gripper": f"{better}:{kind}" if kind else better}, "the width between them")],
    )


def doubt_of_half(finger: Column) -> list[Doubt]:
    """For a width that one column gave."""
    if not twin_finger(finger.name):
        return []
    twice = shlex.quote(f"{finger.name}+{finger.name}")
    return [Doubt(f"the other finger is not recorded; if it moves alike, use --gripper {twice}")]


def _size(values: Array) -> float:
    known = np.abs(values[np.isfinite(values)])
    return float(known.mean()) if known.size else 0.0


def _cancel(values: Array, factor: int) -> bool:
    first, second = values.T
    return _size(first + factor * second) < _CANCELS * _size(first - factor * second)


def _larger_first(values: Array) -> tuple[int, int]:
    return (0, 1) if np.nansum(values[:, 0] - values[:, 1]) >= 0 else (1, 0)


def _spelled_alike(a: str, b: str) -> bool:
    """Such as jaw_l and jaw_r, or two short names of the user's."""
    first, second = (re.findall(r"[^\W\d_]+|\d+", name) for name in (a, b))
    return (
        len(first) == len(second) and sum(x != y for x, y in zip(first, second, strict=True)) == 1
    )


def _is_value(column: Column) -> bool:
    words = words_of(" ".join(column.name.split("/")[-2:]))
    return column.role not in ("time", "frame", "label", "text") and not RATES & set(words)


def _matches(columns: Sequence[Column], pose: Pose, name: str) -> list[Column]:
    wanted = "/".join(["", *words_of(name), ""])
    paths = [
        ("/".join(["", *(word for word in words_of(c.name) if word not in UNITS), ""]), c)
        for c in columns
        if _is_value(c) and words_of(name)
    ]
    found = (
        [c for c in columns if name and c.name.lstrip("/") == name.lstrip("/")]
        or [c for path, c in paths if path == wanted]
        or [c for path, c in paths if path.endswith(wanted)]
        or [c for path, c in paths if wanted in path and not c.role]
    )
    return _nearest(found, pose.columns[0])


def _find(source: str, columns: Sequence[Column], pose: Pose, name: str) -> list[Column]:
    found = _matches(columns, pose, name)
    if len(found) == 1 or (len(found) == 2 and twin_finger(found[0].name) == found[1].name):
        return found
    if len(found) == 2 and found[0].stem and found[0].stem == found[1].stem:
        return found[:1]  # the numbers tell whether the other is a finger too
    values = [column for column in columns if _is_value(column) and column not in pose.columns]
    choices = found or [column for column in values if is_obvious(column)] or values
    problem = f"several values are called {name!r}" if found else f"no value is called {name!r}"
    if not choices:
        raise PoseDmpError(f"{source}: {problem}")
    raise Choice(f"{source}: {problem}; choose", "gripper", [column.name for column in choices])


def _nearest(columns: list[Column], to: Column) -> list[Column]:
    """Those that go with it, in a file of several takes or arms."""
    own = tuple(words_of(to.name))
    shared = [shared_words(tuple(words_of(column.name)), own) for column in columns]
    most = max(shared, default=0)
    return [column for column, count in zip(columns, shared, strict=True) if count == most]
