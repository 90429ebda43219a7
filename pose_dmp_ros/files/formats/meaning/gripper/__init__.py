"""`--gripper NAME`: find the column, and give a width in metres or a 0/1 command for each pose."""

from contextlib import suppress

import numpy as np

from .....errors import PoseDmpError
from .....geometry.quaternion import Array
from ... import ReadingOptions
from ..advice import Reading, working
from ..contents import Contents, Notes, Rows
from ..latest import values_at
from ..names import Column
from ..poses import Pose
from .fingers import (
    doubt_of_half,
    likely_gripper,
    mirror_of,
    named_columns,
    other_fingers,
    twin_finger,
    width_as_told,
    width_of_two,
)
from .values import COMMANDS, WIDTHS, in_our_terms, named_like_an_angle

__all__ = ["gripper_at", "gripper_hint", "named_like_an_angle", "twin_finger"]


def gripper_at(
    contents: Contents,
    columns: list[Column],
    pose: Pose,
    wanted: str,
    rows: Rows,
    times: Array,
    notes: Notes,
) -> Array:
    name, _, kind = wanted.rpartition(":")
    if not name or kind not in WIDTHS | COMMANDS:
        name, kind = wanted, ""
    chosen, sign = named_columns(contents.source, columns, pose, name)
    if len({column.series for column in chosen}) > 1:
        raise PoseDmpError(
            f"{contents.source}: the parts of --gripper {name} are not recorded together"
        )
    values = values_at(contents, columns, chosen, rows, times)
    if len(chosen) == 1 and kind not in COMMANDS:
        others = {}
        for other in other_fingers(columns, chosen[0]):
            with suppress(PoseDmpError):  # it may hold text, or nothing
                others[other] = values_at(contents, columns, [other], rows, times)[:, 0]
        mirror = mirror_of(chosen[0], values[:, 0], others, notes)
        chosen, values = (
            chosen + mirror,
            np.column_stack([values, *(others[each] for each in mirror)]),
        )
        notes += [] if mirror else doubt_of_half(chosen[0])
    if sign:
        width = width_as_told(contents.source, chosen, values, sign, kind)
    else:
        width = width_of_two(chosen, values, notes) if len(chosen) == 2 else values[:, 0]
    return in_our_terms(contents.source, chosen, width, times, name, kind, notes)


def gripper_hint(
    contents: Contents, columns: list[Column], pose: Pose, rows: Rows, times: Array
) -> str:
    """How to learn a gripper that the file obviously has."""

    def trial(tried: ReadingOptions, notes: Notes) -> None:
        gripper_at(contents, columns, pose, tried.gripper or "", rows, times, notes)

    column = likely_gripper(columns, pose)
    first = [Reading({"gripper": column.name}, "")] if column else []
    readings = working(first, trial, ReadingOptions(), [])
    if not readings:
        return ""
    ways = "; or ".join(str(each) if each.meaning else each.flags for each in readings)
    return f"the gripper is left out; to learn it too, use {ways}"
