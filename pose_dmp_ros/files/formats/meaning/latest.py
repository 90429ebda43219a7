"""Columns with rows or a clock of their own, at the rows of the pose."""

import numpy as np

from ....errors import PoseDmpError
from ....geometry.quaternion import Array
from .. import ReadingOptions
from .contents import Contents, Rows
from .names import Column
from .units import nearest_first, seconds


def values_at(
    contents: Contents, columns: list[Column], chosen: list[Column], rows: Rows, times: Array
) -> Array:
    """Their latest values at each of the pose's rows, and NaN before the first."""
    own = contents.read(chosen)
    if own.arrivals is not None and rows.arrivals is not None:
        known, wanted = own.arrivals, rows.arrivals
    elif len(own.values) == len(rows.values):
        return own.values
    elif clocks := nearest_first(columns, "time", chosen[0]):
        own = contents.read(chosen, clocks)
        known, wanted = seconds(contents.source, own, clocks, ReadingOptions(), []), times
    else:
        raise PoseDmpError(
            f"{contents.source}: {chosen[0].name} has {len(own.values)} values and no times, "
            f"but there are {len(rows.values)} poses"
        )
    whole = np.isfinite(own.values).all(axis=1)
    known, values = known[whole], own.values[whole]
    if not len(known) or known.min() > np.nanmax(wanted):
        raise PoseDmpError(f"{contents.source}: {chosen[0].name} has no value during the motion")
    order = np.argsort(known, kind="stable")
    values = np.vstack([np.full(len(chosen), np.nan), values[order]])
    return values[np.searchsorted(known[order], wanted, "right")]
