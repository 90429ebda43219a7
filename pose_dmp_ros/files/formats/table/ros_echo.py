"""What `ros2 topic echo --csv` and `rostopic echo -p` leave out of the header."""

import re
from dataclasses import replace

import numpy as np

from ..meaning.names import Column, column_from_name
from ..meaning.vectors import are_quaternions
from .text import count_numbers, decimal_mark, number

_STAMP = ["header.stamp.sec", "header.stamp.nanosec", "header.frame_id"]
_POSE = ["x", "y", "z", "qx", "qy", "qz", "qw"]


def echo_columns(cells: list[str], rows: list[list[str]]) -> list[Column]:
    """For a message with a header, and then a pose or the names and positions of joints."""
    decimal = decimal_mark(cells)
    stamp = [number(cell, decimal) for cell in cells[:2]]
    if len(cells) < 5 or not all(value is not None and value % 1 == 0 for value in stamp):
        return []
    texts = next((i for i in range(2, len(cells)) if not _is_text(cells[i])), len(cells)) - 2
    start = 2 + texts
    if texts in (1, 2) and len(cells) >= start + 7:
        turns = [[number(cell, decimal) for cell in row[start + 3 : start + 7]] for row in rows]
        known = [turn for turn in turns if len(turn) == 4 and None not in turn]
        if are_quaternions(np.array(known).reshape(-1, 4), 0.002):
            return _columns([*_STAMP, *["child_frame_id"] * (texts - 1), *_POSE], len(cells))
    if texts > 2 and len(cells) >= start + texts - 1:
        joints = range(texts - 1)
        names = [*_STAMP, *(f"name{i}" for i in joints), *(f"position{i}" for i in joints)]
        return with_joint_names(_columns(names, len(cells)), cells)
    return []


def with_joint_names(columns: list[Column], cells: list[str]) -> list[Column]:
    """A JointState has the names in each row: name0 says what position0 is."""
    places = {column.name: column.index for column in columns}
    changed = {}
    for label in columns:
        twin = re.sub(r"name(?=\W?\d+\W?$)", "position", label.name)
        if twin != label.name and twin in places and label.index < len(cells):
            changed[label.index] = replace(label, role="label", owner=(), place=None, stem="")
            changed[places[twin]] = Column(places[twin], cells[label.index].strip())
    return [changed.get(column.index, column) for column in columns]


def _is_text(cell: str) -> bool:
    return not count_numbers([cell])


def _columns(names: list[str], count: int) -> list[Column]:
    rest = [Column(i, f"column {i + 1}") for i in range(len(names), count)]
    return [column_from_name(i, name) for i, name in enumerate(names)] + rest
