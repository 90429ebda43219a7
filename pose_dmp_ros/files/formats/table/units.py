"""Turn a table's columns into seconds and quaternions, or say why that would be a guess."""

import warnings

import numpy as np

from ....errors import PoseDmpError, PoseDmpWarning
from ....geometry import quaternion
from ....geometry.quaternion import Array
from .. import METRES_PER_UNIT
from .names import SECONDS_PER_UNIT, Column, words_of

_EPOCH = (1e9, 5e9)  # s: the years 2001 to 2128
_LONGEST_COARSE_SPAN = 120.0  # steps of 1 or more that span more than this are hardly seconds
_LARGEST_RADIANS = 2 * np.pi + 0.01


def seconds(source: str, clocks: list[tuple[Column, Array]]) -> Array | None:
    """Times from the first clock that runs; header stamps are often left at zero."""
    if not clocks:
        return None
    clocks = _with_fractions_joined(clocks)
    column, values = next((clock for clock in clocks if _runs(clock[1])), clocks[0])
    if column is not clocks[0][0]:
        _warn(f"{source}: {clocks[0][0].name} does not advance; took the times from {column.name}")
    return values * SECONDS_PER_UNIT[_time_unit(source, column, values[np.isfinite(values)])]


def length_unit(source: str, columns: list[Column]) -> str | None:
    return _shared_unit(source, columns, list(METRES_PER_UNIT)) or None


def quaternions_from_rpy(source: str, columns: list[Column], angles: Array) -> Array:
    """Roll, pitch and yaw about the fixed x, y and z axes, in that order."""
    unit = _shared_unit(source, columns, ["rad", "deg"])
    angles = np.where(np.isfinite(angles), angles, np.nan)
    largest = np.abs(np.nan_to_num(angles)).max(initial=0)
    if not unit and largest > _LARGEST_RADIANS:
        raise PoseDmpError(
            f"{source}: the angles reach {largest:.4g}, which may be degrees or radians; "
            "say which in the header, as in roll_deg or roll_rad"
        )
    if not unit:
        _warn(f"{source}: assumed that roll, pitch and yaw are radians (else write roll_deg ...)")
    radians = np.radians(angles) if unit == "deg" else angles
    roll, pitch, yaw = (quaternion.exp(radians * axis) for axis in np.eye(3))
    return quaternion.multiply(yaw, quaternion.multiply(pitch, roll))


def _runs(times: Array) -> bool:
    known = times[np.isfinite(times)]
    return known.size > 0 and known.min() < known.max()


def _with_fractions_joined(clocks: list[tuple[Column, Array]]) -> list[tuple[Column, Array]]:
    """ROS splits a stamp into whole seconds and nanoseconds."""
    fractions = {c.owner: v for c, v in clocks if c.unit == "ns" and not (v >= 1e9).any()}
    split = {
        c.owner
        for c, v in clocks
        if c.unit == "s" and c.owner in fractions and not (v % 1 > 0).any()
    }
    return [
        (column, values + fractions[column.owner] * 1e-9)
        if column.owner in split and column.unit == "s"
        else (column, values)
        for column, values in clocks
        if not (column.owner in split and column.unit == "ns")
    ]


def _time_unit(source: str, column: Column, times: Array) -> str:
    if column.unit:
        return _shared_unit(source, [column], list(SECONDS_PER_UNIT))
    if column.name.lower() == "%time" or words_of(column.name)[0] == "field":
        return "ns"  # rostopic echo -p
    if times.size < 2:
        return "s"
    for unit in ("ms", "us", "ns"):
        if _EPOCH[0] < np.median(times) * SECONDS_PER_UNIT[unit] < _EPOCH[1]:
            _warn(f"{source}: assumed that the times are {unit} since 1970")
            return unit
    step = np.median(np.diff(times))
    if step >= 1 and np.ptp(times) > _LONGEST_COARSE_SPAN:
        raise PoseDmpError(
            f"{source}: the times advance by {step:g} a row, which may not be seconds; "
            "give the sample rate with --rate HZ, or the unit in the header, as in t_ms or t_s"
        )
    return "s"


def _shared_unit(source: str, columns: list[Column], valid: list[str]) -> str:
    units = {column.unit for column in columns} - {""}
    if len(units) > 1 or not units <= set(valid):
        raise PoseDmpError(
            f"{source}: cannot use the unit of {', '.join(column.name for column in columns)}; "
            f"expected one of {', '.join(valid)}"
        )
    return units.pop() if units else ""


def _warn(message: str) -> None:
    warnings.warn(message, PoseDmpWarning, stacklevel=3)
