"""Read a table's rows in one pass, keeping only the chosen columns."""

import math
import warnings
from array import array
from collections.abc import Iterable
from dataclasses import dataclass
from operator import itemgetter

import numpy as np
from numpy.typing import NDArray

from ....errors import PoseDmpError, PoseDmpWarning
from ....geometry.quaternion import Array
from .layout import Layout
from .names import Column
from .text import filled, is_comment, number, split

# Also spoils any point, so that such a cell takes the careful way.
_FROM_DECIMAL_COMMA = str.maketrans(",.", ".?")


@dataclass(frozen=True, eq=False)
class Rows:
    values: Array  # (n, columns)
    numbers: NDArray  # (n,) line numbers, from 1
    frames: set[str]


def read_rows(source: str, lines: Iterable[str], layout: Layout, columns: list[Column]) -> Rows:
    """`lines` are those below the header. `columns` starts with the pose's."""
    pick = itemgetter(*(column.index for column in columns))
    convert = float if layout.decimal == "." else _float_with_comma
    frame = layout.columns.frame
    values, numbers, frames, skipped = array("d"), array("q"), set(), []
    for row, line in enumerate(lines, layout.skip + 1):
        if is_comment(line):
            continue
        cells = split(line, layout.delimiter)
        try:
            sample = list(map(convert, pick(cells))) if len(cells) == layout.width else None
        except ValueError:
            sample = None
        if sample is None:
            sample = _carefully(f"{source}, row {row}", cells, layout, columns)
        if sample is None:
            skipped.append(row)
        elif sample:
            values.extend(sample)
            numbers.append(row)
            if frame and frame.index < len(cells) and not cells[frame.index].strip().isdigit():
                frames.add(cells[frame.index])
    if skipped:
        warnings.warn(
            f"{source}: skipped {len(skipped)} row{'s' * (len(skipped) > 1)} of text "
            f"(the first is row {skipped[0]})",
            PoseDmpWarning,
            stacklevel=2,
        )
    return Rows(np.array(values).reshape(-1, len(columns)), np.array(numbers), frames)


def _float_with_comma(cell: str) -> float:
    return float(cell.translate(_FROM_DECIMAL_COMMA))


def _carefully(
    where: str, cells: list[str], layout: Layout, columns: list[Column]
) -> list[float] | None:
    """The row's numbers; none for a row without a pose, and None for a row of text."""
    cells = filled(cells)
    texts = [cells[c.index].strip() if c.index < len(cells) else "" for c in columns]
    values = [number(text, layout.decimal) for text in texts]
    if None in values and not any(v is not None and math.isfinite(v) for v in values):
        return None
    if not any(texts[: len(layout.columns.pose)]):
        return []  # a blank row, or another topic's in a PlotJuggler export
    if len(cells) > layout.width and not is_comment(cells[layout.width]):
        raise PoseDmpError(f"{where}: {len(cells)} cells, but the table has {layout.width} columns")
    for column, text, value in zip(columns, texts, values, strict=True):
        if value is None:
            raise PoseDmpError(
                f"{where}: {column.name} is {text[:40]!r}, "
                f"which is not a number with the decimal mark {layout.decimal!r}"
            )
    return [value for value in values if value is not None]
