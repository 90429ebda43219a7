"""Undo what loggers add: doubled rows, equal stamps, and poses held between updates."""

import numpy as np
from numpy.typing import NDArray

from ...geometry.quaternion import Array

LONGEST_HOLD = 0.25  # s; an unchanged pose that lasts longer is a real rest


def distinct_samples(t: Array, poses: Array) -> tuple[Array, NDArray[np.intp]]:
    """Strictly rising times, and the indices of their poses."""
    changed = np.concatenate([[True], np.diff(poses, axis=0).any(axis=1)])
    new_stamp = np.concatenate([[True], np.diff(t) > 0])
    indices = np.flatnonzero(changed | new_stamp)
    t, changed, new_stamp = t[indices], changed[indices], new_stamp[indices]

    if not new_stamp.all():
        # A coarse clock: spread the samples that share a stamp up to the next one.
        index, known = np.arange(t.size), np.flatnonzero(new_stamp)
        beyond = np.maximum(index - known[-1], 0) * t[-1] / known[-1]
        t = np.interp(index, known, t[known]) + beyond

    run = np.cumsum(changed) - 1
    run_ends = np.concatenate([changed[1:], [True]])
    kept = changed | (t[run_ends] - t[changed] > LONGEST_HOLD)[run]
    kept[-1] = True
    return t[kept], indices[kept]
