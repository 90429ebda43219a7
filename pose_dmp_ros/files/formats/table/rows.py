"""Read a table's rows in one pass, keeping only the chosen columns."""

import math
from array import array
from collections.abc import Iterable, Sequence
from operator import itemgetter

import numpy as np

from ....errors import PoseDmpError
from ..meaning.contents import Rows
from ..meaning.names import Column
from .layout import Layout
from .text import count_numbers, decimal_mark, filled, is_comment, number

# Also spoils any point, so that such a cell takes the careful way.
_FROM_DECIMAL_COMMA = str.maketrans(",.", ".?")
_TRUTH = {"true": "1", "false": "0"}


def read_rows(
    source: str,
    lines: Iterable[str],
    layout: Layout,
    columns: Sequence[Column],
    clocks: Sequence[Column],
    texts: Sequence[Column],
    limit: int | None,
) -> Rows:
    """`lines` are those below the header. With a `limit`, it is a first look that skips faults."""
    used = [*columns, *clocks]
    places = [column.index for column in used]
    pick = itemgetter(*places) if len(used) > 1 else itemgetter(slice(places[0], places[0] + 1))
    decimal = decimal_mark([row[i] for row in layout.sample for i in places if i < len(row)])
    convert = float if decimal == "." else _float_with_comma
    seen: dict[Column, set[str]] = {column: set() for column in texts}
    watched = [(column.index, found) for column, found in seen.items()]
    values, numbers, skipped, width = array("d"), array("q"), [], len(layout.columns)
    for row, line in enumerate(lines, layout.skip + 1):
        if is_comment(line):
            continue
        cells = layout.split(line)
        try:
            sample = list(map(convert, pick(cells))) if len(cells) == width else None
        except ValueError:
            sample = None
        if sample is None:
            try:
                sample = _carefully(filled(cells), width, decimal, used, len(columns))
            except PoseDmpError as error:
                if not limit:
                    raise PoseDmpError(f"{source}, row {row}: {error}") from None
        if sample is None:
            skipped.append(row)
        elif sample:
            values.extend(sample)
            numbers.append(row)
            for index, found in watched:
                if index < len(cells) and not cells[index].strip().isdigit():
                    found.add(cells[index].strip())
    notes = [
        f"skipped {len(skipped)} row{'s' * (len(skipped) > 1)} of text (the first is row {row})"
        for row in skipped[:1]
    ]
    table, where = np.asarray(values).reshape(-1, len(used)), np.asarray(numbers)
    chosen, stamps = np.hsplit(table, [len(columns)])
    return Rows(chosen, where, stamps, frames_among(source, seen), where, notes=notes)


def frames_among(source: str, seen: dict[Column, set[str]]) -> set[str]:
    for column, found in seen.items():
        if column.role == "label" and len(found - {""}) > 1:
            raise PoseDmpError(
                f"{source}: the rows are about different things, as {column.name} changes "
                f"({', '.join(sorted(found - {''})[:5])}); keep the rows of one, or read the bag"
            )
    return {name for column, found in seen.items() if column.role == "frame" for name in found}


def _float_with_comma(cell: str) -> float:
    return float(cell.translate(_FROM_DECIMAL_COMMA))


def _carefully(
    cells: list[str], width: int, decimal: str, columns: list[Column], needed: int
) -> list[float] | None:
    """The row's numbers; none if the first `needed` are empty, and None for a row of text."""
    texts = [cells[c.index].strip() if c.index < len(cells) else "" for c in columns]
    values = [number(_TRUTH.get(text.lower(), text), decimal) for text in texts]
    known = any(value is not None and math.isfinite(value) for value in values)
    # One column alone cannot tell a row of text from a bad cell.
    if None in values and not known and (needed > 2 or count_numbers(cells) < 3):
        return None
    if not any(texts[:needed]):
        return []  # a blank row, or another topic's in a PlotJuggler export
    if len(cells) > width and not is_comment(cells[width]):
        raise PoseDmpError(f"{len(cells)} cells, but the table has {width} columns")
    for column, text, value in zip(columns, texts, values, strict=True):
        if value is None:
            raise PoseDmpError(
                f"{column.name} is {text[:40]!r}, "
                f"which is not a number with the decimal mark {decimal!r}"
            )
    return [value for value in values if value is not None]
