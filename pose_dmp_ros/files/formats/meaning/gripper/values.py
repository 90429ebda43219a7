"""The gripper's numbers as a width in metres, or as a command that is 1 to close."""

import re
import shlex

import numpy as np

from .....errors import PoseDmpError
from .....geometry.quaternion import Array
from .....learning.gripper import SMALLEST_EVENT, WIDEST, Actions, checked_values, find_actions
from .....learning.recording import MAX_DURATION
from ... import METRES_PER_UNIT
from ..advice import Reading, Unclear
from ..contents import Doubt, Notes
from ..names import Column, words_of
from ..units import shared_unit

COMMANDS = {
    "high-closes": "a command whose high value closes",
    "low-closes": "a command whose low value closes",
}
WIDTHS = {"mm": "a width in mm", "cm": "a width in cm", "m": "a width in m"}
# The joints of Robotiq and xArm: angles that grow as they close.
_TURNS = re.compile(r"knuckle|(^|/)finger_joint$|drive_joint$")
# LeRobot's servo, in percent or in degrees, which grow as it opens.
_SERVO = re.compile(r"gripper\.pos$|(main|left|right)_gripper$")
_LEAST_STROKE = 0.25  # of a command's range
_LEAST_RANGE = 0.05  # of a command's size; a smaller one is noise


def named_like_an_angle(joint: str) -> bool:
    return bool(_TURNS.search(joint))


def in_our_terms(
    source: str,
    columns: list[Column],
    values: Array,
    times: Array,
    name: str,
    kind: str,
    notes: Notes,
) -> Array:
    known = values[np.isfinite(values)]
    if not known.size:
        raise PoseDmpError(f"{source}: {name} has no value in any row")
    if not kind and columns[0].unit in METRES_PER_UNIT:
        kind = shared_unit(source, columns, list(METRES_PER_UNIT))
    is_switch = np.isin(known, (0, 1)).all()
    if not kind and is_switch and {"open", "opened"} & set(words_of(columns[0].name)[-2:]):
        notes.append(f"by its name, {name} is 1 when open")
        kind = "low-closes"
    if kind in WIDTHS:
        ours = values * METRES_PER_UNIT[kind]
    elif kind:
        above = values > _threshold(name, values, times, notes)
        ours = np.where(np.isfinite(values), above == (kind == "high-closes"), np.nan)
        ours = _open_until_told(ours, notes)
    elif columns[0].unit or named_like_an_angle(columns[0].name) or not _fits(values):
        raise _unclear(source, columns[0], name, known)
    elif known.max() <= WIDEST:
        if "width" not in columns[0].name.lower() and known.max() > 0:
            notes.append(
                f"took {name} as a width in metres"
                if len(columns) == 1
                else "took the fingers as in metres"
            )
        ours = values
    else:
        if known[0] > 0.5:
            other = shlex.quote(f"{name}:low-closes")
            notes.append(f"took {name} = 1 as closed; if that is open, use --gripper {other}")
        ours = _open_until_told(values, notes)
    if not _actions(checked_values(ours, source), times).events:
        span = f"it runs from {known.min():.4g} to {known.max():.4g}"
        notes.append(Doubt(f"the gripper {name} never opens or closes ({span})"))
    return ours


def _unclear(source: str, column: Column, name: str, known: Array) -> Unclear:
    low, high = known.min(), known.max()
    widths = [k for k in WIDTHS if 0.01 < high * METRES_PER_UNIT[k] <= WIDEST and low > -high / 20]
    # Most demonstrations start with the gripper open.
    commands = list(COMMANDS)[:: -1 if known[0] > (low + high) / 2 else 1]
    kinds = (
        ["low-closes", *widths, "high-closes"] if _SERVO.search(column.name) else widths + commands
    )
    return Unclear(
        f"{source}: {name} runs from {low:.4g} to {high:.4g}, which is neither a width in "
        "metres nor a command of 0 and 1",
        [Reading({"gripper": f"{name}:{kind}"}, (WIDTHS | COMMANDS)[kind]) for kind in kinds],
    )


def _threshold(name: str, values: Array, times: Array, notes: Notes) -> float:
    """The middle of the range, unless fingers that stop at an object would not reach that."""
    known = values[np.isfinite(values)]
    low, high = known.min(), known.max()
    if np.isin(known, (0, 1)).all():
        return 0.5
    if high - low <= _LEAST_RANGE * max(abs(low), abs(high)):
        return high
    scale = SMALLEST_EVENT / _LEAST_STROKE / (high - low)
    actions = _actions(checked_values((values - low) * scale, name), times)
    levels = low + np.array([actions.start, *(event.value for event in actions.events)]) / scale
    middle, rises = (low + high) / 2, np.diff(levels) > 0
    if not rises.size:
        return middle
    turns = np.concatenate([[True], rises[1:] != rises[:-1], [True]])
    tops = np.append(not rises[0], rises)
    lowest_top, highest_bottom = levels[turns & tops].min(), levels[turns & ~tops].max()
    if highest_bottom < middle < lowest_top:
        return middle
    if highest_bottom < lowest_top:
        middle = (highest_bottom + lowest_top) / 2
        notes.append(f"took {name} as switching at {middle:.4g}, which each of its strokes passes")
    else:
        notes.append(f"strokes of {name} that do not pass {middle:.4g} are left out")
    return middle


def _actions(values: Array, times: Array) -> Actions:
    """The times are not yet checked, so the rows count as evenly spaced."""
    known = times[np.isfinite(times)]
    duration = np.clip(np.ptp(known) if known.size else 0.0, 1.0, MAX_DURATION)
    return find_actions(np.linspace(0.0, duration, max(len(values), 2))[-len(values) :], values)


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
