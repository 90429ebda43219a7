"""Rows of values along a time or a way."""

import numpy as np
from numpy.typing import NDArray

from .quaternion import Array


def interpolated(at: Array, times: Array, rows: Array) -> Array:
    return np.column_stack([np.interp(at, times, column) for column in rows.T])


def runs(inside: NDArray[np.bool_]) -> list[tuple[int, int]]:
    """The first index of each run of True, and the one after its last."""
    edges = np.flatnonzero(np.diff(inside, prepend=False, append=False)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))
