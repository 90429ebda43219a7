"""Turn columns into seconds and metres, or say why that would be a guess."""

from collections.abc import Sequence

import numpy as np

from ....errors import PoseDmpError
from ....geometry.quaternion import Array
from .. import METRES_PER_UNIT, ReadingOptions
from .advice import ANY_RATE, Reading, Unclear
from .contents import Doubt, Notes, Rows
from .names import SECONDS_PER_UNIT, Column, Owner, words_of
from .renaming import renaming

LARGEST_PLAIN_METRES = 10.0  # beyond any arm's reach, so larger numbers may well be cm or mm
_UNIT_NAMES = {"mm": "millimetres", "cm": "centimetres", "m": "metres"}
_USUAL_REACH = 0.5  # m
_EPOCH = (1e9, 5e9)  # s: the years 2001 to 2128
_COARSE_STEP = 0.12  # more than 10 Hz takes; milliseconds at up to 8 kHz
_LONGEST_COARSE_SPAN = 120.0  # steps of 1 or more that span more than this are hardly seconds


def nearest_first(columns: Sequence[Column], role: str, to: Column) -> list[Column]:
    """The pose's own header first, then plain columns. Other topics' headers do not count."""
    words = tuple(words_of(to.name))

    def rank(column: Column) -> tuple[int, int]:
        topic = column.owner[:-1]
        if column.owner[-1:] == ("header",):
            return 0 if words[: len(topic)] == topic else 3, -len(topic)
        return 2 if column.owner else 1, -shared_words(column.owner, words)

    found = (c for c in columns if c.role == role and c.series == to.series)
    return sorted((column for column in found if rank(column)[0] < 3), key=rank)


def shared_words(a: Owner, b: Owner) -> int:
    pairs = enumerate(zip(a, b, strict=False))
    return next((i for i, (x, y) in pairs if x != y), min(len(a), len(b)))


def seconds(
    source: str, rows: Rows, clocks: list[Column], options: ReadingOptions, notes: Notes
) -> Array:
    """Times from the first clock that runs; header stamps are often left at zero."""
    if options.rate is not None:
        return np.arange(len(rows.values)) / options.rate
    if rows.own_times:
        return rows.own_times(notes)
    if not clocks or rows.stamps is None:
        raise Unclear(f"{source}: no time column", [ANY_RATE])
    found = _with_fractions_joined(list(zip(clocks, rows.stamps.T, strict=True)))
    column, values = next((clock for clock in found if _runs(clock[1])), found[0])
    if column is not found[0][0]:
        notes.append(f"{found[0][0].name} does not advance; took the times from {column.name}")
    unit = _time_unit(source, column, values[np.isfinite(values)], options, notes)
    return values * SECONDS_PER_UNIT[unit]


def length_unit(
    source: str, columns: Sequence[Column], values: Array, options: ReadingOptions
) -> str:
    stated = shared_unit(source, columns, list(METRES_PER_UNIT))
    if unit := stated_or_told(source, "positions", stated, "--unit", options.unit):
        return unit
    largest = largest_of(values)
    if largest <= LARGEST_PLAIN_METRES:
        return "m"
    size = usual_size(values) or largest
    units = sorted(_UNIT_NAMES, key=lambda unit: unlike_a_reach(size, unit))
    raise Unclear(
        f"{source}: positions reach {largest:.4g}, and their unit is not stated",
        [Reading({"unit": unit}, _UNIT_NAMES[unit]) for unit in units],
    )


def unlike_a_reach(size: float, unit: str) -> float:
    """The unit that brings the positions nearest to an arm's reach is offered first."""
    return abs(np.log(max(size, 1e-9) * METRES_PER_UNIT[unit] / _USUAL_REACH))


def stated_or_told(source: str, what: str, stated: str, option: str, told: str | None) -> str:
    """The unit that the file or the user gives, or an empty string."""
    if told and stated and told != stated:
        raise PoseDmpError(f"{source}: the {what} are in {stated}, but {option} is {told}")
    return told or stated


def largest_of(values: Array) -> float:
    return float(np.abs(values[np.isfinite(values)]).max(initial=0))


def usual_size(values: Array) -> float:
    """Of a row's largest number, so that one wild row settles no unit."""
    sizes = np.abs(values[np.isfinite(values).all(axis=1)]).max(axis=1)
    return float(np.quantile(sizes, 0.75)) if sizes.size else 0.0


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


def _time_unit(
    source: str, column: Column, times: Array, options: ReadingOptions, notes: Notes
) -> str:
    if column.unit:
        return shared_unit(source, [column], list(SECONDS_PER_UNIT))
    if column.name.lower() == "%time" or words_of(column.name)[0] == "field":
        return "ns"  # rostopic echo -p
    if times.size < 2:
        return "s"
    for unit in ("ms", "us", "ns"):
        if _EPOCH[0] < np.median(times) * SECONDS_PER_UNIT[unit] < _EPOCH[1]:
            notes.append(f"assumed that the times are {unit} since 1970")
            return unit
    step = np.median(np.diff(times))
    if step >= 1 and np.ptp(times) > _LONGEST_COARSE_SPAN:
        units = [unit for unit, size in SECONDS_PER_UNIT.items() if 1e-4 < step * size < 10]
        readings = [
            Reading(renaming(options, [column], [f"t_{unit}"]), f"times in {unit}")
            for unit in reversed(units)
        ]
        raise Unclear(
            f"{source}: the times advance by {step:g} a row, which may not be seconds",
            [ANY_RATE, *readings] if step == 1 else [*readings, ANY_RATE],  # 1 may count the rows
        )
    if step >= 1 or (step >= _COARSE_STEP and np.ptp(times) > _LONGEST_COARSE_SPAN):
        notes.append(Doubt(f"took the times as seconds, though they advance by {step:g} a row"))
    return "s"


def shared_unit(source: str, columns: Sequence[Column], valid: list[str]) -> str:
    units = {column.unit for column in columns} - {""}
    if len(units) > 1 or not units <= set(valid):
        raise PoseDmpError(
            f"{source}: cannot use the unit of {', '.join(column.name for column in columns)}; "
            f"expected one of {', '.join(valid)}"
        )
    return units.pop() if units else ""
