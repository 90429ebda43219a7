"""Choose the columns that hold one pose, its time and its frame."""

import re
import warnings
from collections import defaultdict
from dataclasses import dataclass

from ....errors import PoseDmpError, PoseDmpWarning
from .. import Options
from .names import Column, column_from_name, words_of

_POSITION = ("x", "y", "z")
_ORIENTATIONS = (
    ("qx", "qy", "qz", "qw"),
    ("q0", "q1", "q2", "q3"),
    ("q1", "q2", "q3", "q4"),
    ("roll", "pitch", "yaw"),
)
EXPECTED = "x, y, z and either qx, qy, qz, qw or roll, pitch, yaw"

Owner = tuple[str, ...]


@dataclass(frozen=True)
class Choice:
    pose: list[Column]  # x, y, z, then qx, qy, qz, qw or roll, pitch, yaw
    clocks: list[Column]  # the most trusted first
    frame: Column | None = None


def names_a_position(names: list[str]) -> bool:
    return set(_POSITION) <= {column_from_name(0, name).role for name in names}


def choose_by_name(source: str, columns: list[Column], options: Options) -> Choice:
    groups: dict[Owner, list[Column]] = defaultdict(list)
    for column in columns:
        groups[column.owner].append(column)
    poses = {owner: pose for owner, group in groups.items() if (pose := _pose_in(group))}
    if not poses and (pose := _pose_in(columns)):
        poses, groups = {(): pose}, {(): columns}  # such as tool_x beside a plain qx
    if not poses:
        found = ", ".join(column.name for column in columns[:20])
        raise PoseDmpError(f"{source}: the header must name {EXPECTED}; it has {found}")
    owner = _owner(source, poses, options.topic)
    pose = poses[owner]
    for column in pose:
        twins = [c for c in groups[owner] if (c.role, c.unit) == (column.role, column.unit)]
        if len(twins) > 1:
            raise PoseDmpError(
                f"{source}: columns {twins[0].index + 1} ({twins[0].name}) and "
                f"{twins[1].index + 1} ({twins[1].name}) could both be {column.role}; rename one"
            )
    frames = _nearest_first(columns, "frame", owner)
    return Choice(
        _in_xyzw_order(source, pose, options.quaternion),
        _nearest_first(columns, "time", owner),
        frames[0] if frames else None,
    )


def choose_by_count(source: str, count: int, options: Options) -> Choice:
    """For a table without a header: TUM's columns, or the same without the time."""
    if count == 7 and options.rate is None:
        raise PoseDmpError(
            f"{source}: 7 columns and no header. For x y z and a quaternion, give the sample rate "
            "with --rate HZ; for anything else add a header, such as t,x,y,z,roll,pitch,yaw"
        )
    if count not in (7, 8):
        raise PoseDmpError(
            f"{source}: {count} columns and no header; add one that names t, {EXPECTED}"
        )
    names = ["t", *_POSITION, *(f"q{axis}" for axis in options.quaternion or "xyzw")][-count:]
    hint = "" if options.quaternion else " (if w comes first, use --quaternion wxyz)"
    warnings.warn(
        f"{source}: no header; assumed the columns {' '.join(names)}{hint}",
        PoseDmpWarning,
        stacklevel=2,
    )
    columns = [column_from_name(i, name) for i, name in enumerate(names)]
    return choose_by_name(source, columns, Options())


def _pose_in(columns: list[Column]) -> list[Column]:
    by_role = {column.role: column for column in reversed(columns)}
    for orientation in _ORIENTATIONS:
        if all(role in by_role for role in _POSITION + orientation):
            return [by_role[role] for role in _POSITION + orientation]
    return []


def _owner(source: str, poses: dict[Owner, list[Column]], topic: str | None) -> Owner:
    owners = list(poses)
    if owners == [()] or (topic is None and () in owners):
        return ()
    if topic is not None:
        wanted = tuple(words_of(topic))
        exact = [owner for owner in owners if owner in (wanted, (*wanted, "pose"))]
        owners = exact or [owner for owner in owners if owner[: len(wanted)] == wanted]
    if len(owners) == 1:
        return owners[0]
    labels = [_label(owner, pose[0].name) for owner, pose in poses.items() if owner]
    problem = "several poses" if topic is None else f"no single pose is called {topic!r}"
    raise PoseDmpError(f"{source}: {problem}; choose with --topic from: {', '.join(labels)}")


def _label(owner: Owner, name: str) -> str:
    """The owner as the column's name spells it."""
    found = re.match(r"[\W_]*" + r"[\W_]+".join(owner), name, re.IGNORECASE)
    return found[0] if found else "/".join(owner)


def _nearest_first(columns: list[Column], role: str, owner: Owner) -> list[Column]:
    """The pose's own header first, then plain columns. Other topics' headers do not count."""

    def rank(column: Column) -> int:
        topic = column.owner[:-1]
        if column.owner[-1:] == ("header",):
            return 0 if owner[: len(topic)] == topic else 3
        return 2 if column.owner else 1

    return sorted((c for c in columns if c.role == role and rank(c) < 3), key=rank)


def _in_xyzw_order(source: str, pose: list[Column], order: str | None) -> list[Column]:
    position, orientation = pose[:3], pose[3:]
    if not orientation[0].role[-1].isdigit():
        if order:
            warnings.warn(
                f"{source}: the header names the orientation's columns, so --quaternion is ignored",
                PoseDmpWarning,
                stacklevel=2,
            )
        return pose
    if order is None:
        raise PoseDmpError(
            f"{source}: {orientation[0].name} could be w or x; "
            "say which with --quaternion wxyz or --quaternion xyzw"
        )
    return position + [orientation[order.index(axis)] for axis in "xyzw"]
