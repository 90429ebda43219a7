"""Undo what loggers add: doubled rows, equal stamps, and poses held between updates."""

import numpy as np
from numpy.typing import NDArray

from ...geometry.quaternion import Array
from ..blocks import in_blocks

LONGEST_HOLD = 0.25  # s; an unchanged pose that lasts longer is a real rest


def distinct_samples(
    t: Array, poses: Array, longest_hold: float = LONGEST_HOLD, rows: NDArray | None = None
) -> tuple[Array, NDArray[np.intp]]:
    """Times that rise strictly from 0, and the indices of their poses among `rows`."""
    t, changed = t - t[0], _changed(poses, rows)
    new_stamp = np.concatenate([[True], np.diff(t) > 0])
    indices = np.flatnonzero(changed | new_stamp)
    t, changed, new_stamp = t[indices], changed[indices], new_stamp[indices]

    if not new_stamp.all():
        # A coarse clock: spread the samples that share a stamp up to the next one.
        index, known = np.arange(t.size), np.flatnonzero(new_stamp)
        beyond = np.maximum(index - known[-1], 0) * t[-1] / max(known[-1], 1)
        t = np.interp(index, known, t[known]) + beyond

    run = np.cumsum(changed) - 1
    run_ends = np.concatenate([changed[1:], [True]])
    kept = changed | (t[run_ends] - t[changed] > longest_hold)[run]
    kept[-1] = True
    return t[kept], indices[kept]


def holds_as_a_rule(poses: Array) -> bool:
    """Whether the logger is faster than its source, so that many poses are repeated."""
    return bool(np.mean(np.diff(np.flatnonzero(_changed(poses)), append=len(poses)) > 1) > 0.2)


def _changed(poses: Array, rows: NDArray | None = None) -> NDArray[np.bool_]:
    def differ(some: NDArray) -> NDArray:
        return np.diff(poses[some], axis=0).any(axis=1)

    rows = np.arange(len(poses)) if rows is None else rows
    return np.append(True, in_blocks(differ, rows, overlap=1))
