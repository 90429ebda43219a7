"""Put rows that arrived out of turn back in order."""

import warnings

import numpy as np
from numpy.typing import NDArray

from ...errors import PoseDmpError, PoseDmpWarning
from ...geometry.quaternion import Array

_FURTHEST_SWAP = 5  # rows; or any number of them within _LATEST_ROW
_LATEST_ROW = 0.05  # s


def time_order(times: Array, rows: NDArray, label: str) -> NDArray[np.intp]:
    """The indices that sort the times. A clock that jumps back is refused."""
    places, late = np.arange(len(times)), np.flatnonzero(np.diff(times) < 0) + 1
    if not late.size:
        return places
    order = np.argsort(times, kind="stable")
    far = (np.abs(order - places) > _FURTHEST_SWAP) & (np.abs(times[order] - times) > _LATEST_ROW)
    # A late row fills its own place. One that takes another's stamp has the wrong time.
    doubled = np.count_nonzero(np.diff(times[order]) == 0) and np.diff(times).all()
    if far.any() or doubled:
        i = late[np.argmax(times[late - 1] - times[late])]
        raise PoseDmpError(
            f"{label}, row {rows[i]}: time runs backwards, from {times[i - 1]} s to {times[i]} s"
        )
    warnings.warn(
        f"{label}: put {late.size} late row{'s' * (late.size > 1)} in order of time "
        f"(the first is row {rows[late[0]]})",
        PoseDmpWarning,
        stacklevel=3,
    )
    return order
