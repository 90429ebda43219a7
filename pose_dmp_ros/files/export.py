"""Trajectories as CSV, with every digit kept."""

import csv
import io
from collections.abc import Iterator
from itertools import chain
from pathlib import Path
from typing import TextIO

import numpy as np

from ..geometry.quaternion import Array
from ..geometry.trajectory import Trajectory
from .atomic import write_text

_BLOCK = 10_000  # rows turned into Python floats at a time


def write_trajectory(trajectory: Trajectory, target: str | Path | TextIO) -> None:
    header = "t,x,y,z,qx,qy,qz,qw,vx,vy,vz,wx,wy,wz"
    columns = [
        trajectory.times,
        trajectory.positions,
        trajectory.orientations,
        trajectory.linear,
        trajectory.angular,
    ]
    if trajectory.gripper is not None:
        header += ",gripper"
        columns.append(trajectory.gripper)
    for name, values in (trajectory.joints or {}).items():
        header += f",{_cell(name)}"
        columns.append(values)
    lines = chain([header + "\n"], _lines(np.column_stack(columns)))
    if isinstance(target, str | Path):
        write_text(target, lines)
    else:
        target.writelines(lines)


def _cell(text: str) -> str:
    row = io.StringIO()
    csv.writer(row).writerow([text])
    return row.getvalue().removesuffix("\r\n")


def _lines(table: Array) -> Iterator[str]:
    for first in range(0, len(table), _BLOCK):
        for row in table[first : first + _BLOCK].tolist():
            yield ",".join(map(repr, row)) + "\n"
