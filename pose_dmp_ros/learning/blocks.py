"""Long recordings are worked on in blocks: an hour at 1 kHz takes 200 MB for each whole copy."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

BLOCK = 50_000  # samples; a spline keeps other threads waiting for as long as one takes


def blocks(count: int) -> list[slice]:
    return [slice(first, first + BLOCK) for first in range(0, max(count, 1), BLOCK)]


def in_blocks(function: Callable[..., NDArray], *series: NDArray, overlap: int = 0) -> NDArray:
    """The same as one call, for a function that makes a row of each `overlap` + 1 neighbours."""
    return np.concatenate(
        [
            function(*(values[each.start : each.stop + overlap] for values in series))
            for each in blocks(len(series[0]) - overlap)
        ]
    )


def taken(values: NDArray, indices: NDArray) -> NDArray:
    """The rows at these rising indices. If that is all of them, they are not copied."""
    return values if len(indices) == len(values) else values[indices]
