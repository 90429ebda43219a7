"""Work out from a table's first lines where its data starts and how it is written."""

import re
from dataclasses import dataclass, replace

from ....errors import PoseDmpError
from .. import Options
from .columns import EXPECTED, Choice, choose_by_count, choose_by_name, names_a_position
from .names import UNITS, Column, column_from_name, words_of
from .text import DELIMITERS, count_numbers, decimal_mark, filled, is_comment, split

_FRAME_COMMENT = re.compile(r"#\s*frame(?:_id)?\s*[:=]\s*(.*?)[\s,;]*", re.IGNORECASE)
_FEWEST_NUMBERS = 3  # in a line that is data and not a title
_SAMPLED_LINES = 50


@dataclass(frozen=True)
class Layout:
    skip: int  # lines before the data
    delimiter: str | None
    decimal: str
    width: int
    columns: Choice
    frame: str  # from a comment


def layout_of(source: str, head: list[str], options: Options) -> Layout:
    lines = {i: line for i, line in enumerate(head) if not is_comment(line)}
    data = [i for i, line in lines.items() if _numbers_in(line) >= _FEWEST_NUMBERS]
    if not data:
        raise PoseDmpError(f"{source}: no rows of numbers; expected a table of t, {EXPECTED}")
    sample = [head[i] for i in data[-_SAMPLED_LINES:]]
    delimiter = max(DELIMITERS, key=lambda d: sum(count_numbers(split(x, d)) for x in sample))
    rows = [filled(split(line, delimiter)) for line in sample]
    width = sorted(map(len, rows))[len(rows) // 2]
    # A title can hold a few numbers too, but not as many as the data.
    usual = sorted(map(count_numbers, rows))[len(rows) // 2]
    first = next(i for i in data if 2 * count_numbers(split(head[i], delimiter)) > usual)

    header = _header(head[:first], delimiter)
    if header:
        skip, columns = header
        choice, width = choose_by_name(source, columns, options), len(columns)
    else:
        _refuse_unknown_header(source, [x for i, x in lines.items() if i < first], delimiter, width)
        skip, choice = first, choose_by_count(source, width, options)
    used = {column.index for column in choice.pose + choice.clocks}
    decimal = decimal_mark([cell for row in rows for i, cell in enumerate(row) if i in used])
    frames = [found[1] for line in head[:first] if (found := _FRAME_COMMENT.fullmatch(line))]
    return Layout(skip, delimiter, decimal, width, choice, frames[0] if frames else "")


def _numbers_in(line: str) -> int:
    # The first cells are enough to tell, also in a table with hundreds of columns.
    cells = (filter(str.strip, split(line, delimiter)) for delimiter in DELIMITERS)
    return max(count_numbers(list(found)[:16]) for found in cells)


def _header(lines: list[str], delimiter: str | None) -> tuple[int, list[Column]] | None:
    """The line after the header, and its columns. TUM and rostopic write it as a comment."""
    for i in sorted(range(len(lines)), key=lambda i: (is_comment(lines[i]), -i)):
        line = re.sub(r"^\s*(#+|//|%(?!time))[ ]*((columns|fields|format) *: *)?", "", lines[i])
        for separator in (delimiter, ",", None) if is_comment(lines[i]) else (delimiter,):
            # Between spaces, "x [mm]" is still one name.
            names = split(re.sub(r" +(?=[(\[])", "", line), separator)
            if names_a_position(names):
                columns = [column_from_name(j, name) for j, name in enumerate(filled(names))]
                units = _units_row(lines[i + 1], delimiter) if i + 1 < len(lines) else {}
                columns = [replace(c, unit=units.get(c.index, c.unit)) for c in columns]
                return i + 1 + bool(units), columns
    return None


def _units_row(line: str, delimiter: str | None) -> dict[int, str]:
    cells = ["/".join(words_of(cell)) for cell in split(line.lstrip("# "), delimiter)]
    if sum(cell in UNITS for cell in cells) < 3:
        return {}
    return {i: UNITS.get(cell, cell) for i, cell in enumerate(cells) if cell}


def _refuse_unknown_header(
    source: str, above: list[str], delimiter: str | None, width: int
) -> None:
    for line in above:
        names = [cell.strip() for cell in split(line, delimiter) if cell.strip()]
        if len(names) == width:
            raise PoseDmpError(
                f"{source}: the header must name {EXPECTED}; it has {', '.join(names[:20])}"
            )
