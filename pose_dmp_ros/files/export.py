"""Trajectories and raw samples as CSV, with every digit kept."""

from collections.abc import Iterator
from itertools import chain
from pathlib import Path
from typing import TextIO

import numpy as np
from numpy.typing import ArrayLike

from ..motion.quaternion import Array
from ..motion.trajectory import Trajectory
from .atomic import write_text

_BLOCK = 10_000  # rows turned into Python floats at a time


def write_trajectory(trajectory: Trajectory, target: str | Path | TextIO) -> None:
    table = np.column_stack(
        [
            trajectory.times,
            trajectory.positions,
            trajectory.orientations,
            trajectory.linear,
            trajectory.angular,
        ]
    )
    lines = chain(["t,x,y,z,qx,qy,qz,qw,vx,vy,vz,wx,wy,wz\n"], _lines(table))
    if isinstance(target, str | Path):
        write_text(target, lines)
    else:
        target.writelines(lines)


def write_samples(path: str | Path, times: ArrayLike, poses: ArrayLike, frame: str = "") -> None:
    """Save samples as they came, faults included, in a form that `read_recording` reads."""
    table = np.column_stack([np.asarray(times, float), np.asarray(poses, float).reshape(-1, 7)])
    comment = [f"# frame: {' '.join(frame.split())}\n"] if frame else []
    header = "t [s],x [m],y [m],z [m],qx,qy,qz,qw\n"
    write_text(path, chain(comment, [header], _lines(table)))


def _lines(table: Array) -> Iterator[str]:
    for first in range(0, len(table), _BLOCK):
        for row in table[first : first + _BLOCK].tolist():
            yield ",".join(map(repr, row)) + "\n"
