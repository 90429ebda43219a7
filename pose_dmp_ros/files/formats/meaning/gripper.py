"""`--gripper NAME`: find the column, and give a width in metres or a 0/1 command for each pose."""

import re
import shlex
from collections.abc import Sequence

import numpy as np

from ....errors import PoseDmpError
from ....geometry.quaternion import Array
from ....learning.gripper import WIDEST, checked_values
from .. import METRES_PER_UNIT, ReadingOptions
from .advice import Reading, Unclear, listed
from .contents import Contents, Notes, Rows
from .names import RATES, UNITS, Column, words_of
from .poses import Pose
from .units import nearest_first, seconds, shared_unit, shared_words

_COMMANDS = {
    "high-closes": "a command whose high value closes",
    "low-closes": "a command whose low value closes",
}
_WIDTHS = {"mm": "a width in mm", "cm": "a width in cm", "m": "a width in m"}
_OBVIOUS = re.compile("grip|finger|jaw|knuckle")
# The joints of Robotiq and xArm: angles that grow as they close.
_TURNS = re.compile(r"knuckle|(^|/)finger_joint$|drive_joint$")
_TWINS = (
    ("1$", "2"),
    ("2$", "1"),
    ("left(?=_?finger)|(?<=finger_)left", "right"),
    ("right(?=_?finger)|(?<=finger_)right", "left"),
)


def named_like_an_angle(joint: str) -> bool:
    return bool(_TURNS.search(joint))


def twin_finger(name: str) -> str:
    """The name that the other finger's joint would have, or an empty string."""
    if "finger" not in name.lower():
        return ""
    others = (re.sub(pattern, other, name) for pattern, other in _TWINS)
    return next((other for other in others if other != name), "")


def gripper_hint(columns: Sequence[Column], pose: Pose) -> str:
    found = [c for c in columns if not c.role and _OBVIOUS.search(c.name.lower()) and _is_value(c)]
    if not found:
        return ""
    best = _nearest(found, pose)
    name = shlex.quote(next((c for c in best if "width" in c.name.lower()), best[0]).name)
    return f"the gripper is left out; to learn it too, use --gripper {name}"


def chosen_gripper(
    source: str, columns: Sequence[Column], pose: Pose, wanted: str, notes: Notes
) -> list[Column]:
    """One column, or those whose sum is the width."""
    name, _ = _name_and_kind(wanted)
    names = [name] if "+" not in name or any(c.name == name for c in columns) else name.split("+")
    found = [c for name in names for c in _find(source, columns, pose, name.strip())]
    if len(found) == 1:
        twin = twin_finger(found[0].name)
        found += [c for c in columns if c.name == twin and c.series == found[0].series]
    if len(found) > len(names):
        notes.append(f"took the width as the sum of {' and '.join(c.name for c in found)}")
    if len({column.series for column in found}) > 1:
        raise PoseDmpError(f"{source}: the parts of --gripper {name} are not recorded together")
    return found


def gripper_at(
    contents: Contents, columns: list[Column], chosen: list[Column], rows: Rows, times: Array
) -> Array:
    return values_at(contents, columns, chosen, rows, times).sum(axis=1)


def values_at(
    contents: Contents, columns: list[Column], chosen: list[Column], rows: Rows, times: Array
) -> Array:
    """Their latest values at each of the pose's rows, and NaN before the first."""
    own = contents.read(chosen)
    if own.arrivals is not None and rows.arrivals is not None:
        known, wanted = own.arrivals, rows.arrivals
    elif len(own.values) == len(rows.values):
        return own.values
    elif clocks := nearest_first(columns, "time", chosen[0]):
        own = contents.read(chosen, clocks)
        known, wanted = seconds(contents.source, own, clocks, ReadingOptions(), []), times
    else:
        raise PoseDmpError(
            f"{contents.source}: {chosen[0].name} has {len(own.values)} values and no times, "
            f"but there are {len(rows.values)} poses"
        )
    whole = np.isfinite(own.values).all(axis=1)
    known, values = known[whole], own.values[whole]
    if not len(known) or known.min() > np.nanmax(wanted):
        raise PoseDmpError(f"{contents.source}: {chosen[0].name} has no value during the motion")
    order = np.argsort(known, kind="stable")
    values = np.vstack([np.full(len(chosen), np.nan), values[order]])
    return values[np.searchsorted(known[order], wanted, "right")]


def in_our_terms(
    source: str, columns: list[Column], values: Array, wanted: str, notes: Notes
) -> Array:
    name, kind = _name_and_kind(wanted)
    known = values[np.isfinite(values)]
    if not known.size:
        raise PoseDmpError(f"{source}: {name} has no value in any row")
    low, high = known.min(), known.max()
    if not kind and columns[0].unit in METRES_PER_UNIT:
        kind = shared_unit(source, columns, list(METRES_PER_UNIT))
    if kind in _WIDTHS:
        return values * METRES_PER_UNIT[kind]
    is_switch = np.isin(known, (0, 1)).all()
    if not kind and is_switch and {"open", "opened"} & set(words_of(columns[0].name)[-2:]):
        notes.append(f"by its name, {name} is 1 when open")
        kind = "low-closes"
    if kind:
        above = values > (0.5 if is_switch else (low + high) / 2)
        values = np.where(np.isfinite(values), above == (kind == "high-closes"), np.nan)
    elif columns[0].unit or named_like_an_angle(columns[0].name) or not _fits(values):
        widths = {
            k: text for k, text in _WIDTHS.items() if 0.01 < high * METRES_PER_UNIT[k] <= WIDEST
        }
        raise Unclear(
            f"{source}: {name} runs from {low:.4g} to {high:.4g}, which is neither a width in "
            "metres nor a command of 0 and 1",
            [
                Reading({"gripper": f"{name}:{kind}"}, meaning)
                for kind, meaning in {**(widths if low > -high / 20 else {}), **_COMMANDS}.items()
            ],
        )
    elif high <= WIDEST:
        if "width" not in columns[0].name.lower() and high > 0:
            notes.append(f"took {name} as a width in metres")
        return values
    elif known[0] > 0.5:
        other = shlex.quote(f"{name}:low-closes")
        notes.append(f"took {name} = 1 as closed; if that is open, use --gripper {other}")
    return _open_until_told(values, notes)


def _fits(values: Array) -> bool:
    try:
        checked_values(values, "")
    except PoseDmpError:
        return False
    return True


def _open_until_told(values: Array, notes: Notes) -> Array:
    """A topic of commands is silent until the first, which must not count from the start."""
    first = np.isfinite(values).argmax()
    if first > len(values) / 20 and values[first] == 1:
        notes.append("took the gripper as open until its first command")
        return np.concatenate([np.zeros(first), values[first:]])
    return values


def _name_and_kind(wanted: str) -> tuple[str, str]:
    name, _, kind = wanted.rpartition(":")
    return (name, kind) if name and kind in {**_WIDTHS, **_COMMANDS} else (wanted, "")


def _is_value(column: Column) -> bool:
    words = words_of(" ".join(column.name.split("/")[-2:]))
    return column.role not in ("time", "frame", "label", "text") and not RATES & set(words)


def _find(source: str, columns: Sequence[Column], pose: Pose, name: str) -> list[Column]:
    wanted = "/".join(["", *words_of(name), ""])
    values = [column for column in columns if _is_value(column)]
    paths = [
        ("/".join(["", *(w for w in words_of(c.name) if w not in UNITS), ""]), c) for c in values
    ]
    found = (
        [c for c in columns if c.name.lstrip("/") == name.lstrip("/")]
        or [c for path, c in paths if path == wanted]
        or [c for path, c in paths if path.endswith(wanted)]
        or [c for path, c in paths if wanted in path and not c.role]
    )
    found = _nearest(found, pose) if found else []
    if len(found) == 1 or (len(found) == 2 and twin_finger(found[0].name) == found[1].name):
        return found
    obvious = [c for c in values if not c.role and _OBVIOUS.search(c.name.lower())]
    choices = found or obvious or [column for column in values if column not in pose.columns]
    problem = f"several values are called {name!r}" if found else f"no value is called {name!r}"
    advice = f"; choose --gripper from: {listed([c.name for c in choices])}" if choices else ""
    raise PoseDmpError(f"{source}: {problem}{advice}")


def _nearest(columns: list[Column], pose: Pose) -> list[Column]:
    """Those that go with this pose, in a file of several takes or arms."""
    own = tuple(words_of(pose.columns[0].name))
    shared = [shared_words(tuple(words_of(column.name)), own) for column in columns]
    most = max(shared)
    return [column for column, count in zip(columns, shared, strict=True) if count == most]
