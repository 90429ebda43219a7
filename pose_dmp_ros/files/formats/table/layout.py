"""Work out from a table's first lines where its data starts and how it is written."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

from ....errors import PoseDmpError
from .. import ReadingOptions
from ..meaning.names import UNITS, Column, column_from_name, words_of
from ..meaning.poses import EXPECTED
from ..meaning.renaming import names_in_turn
from .lists import has_lists, split_with_lists, with_lists_numbered
from .motive import motive_header
from .ros_echo import echo_columns, with_joint_names
from .text import DELIMITERS, count_numbers, filled, is_comment, split

HEAD_LINES = 200  # the header must be among them
_FRAME_COMMENT = re.compile(r"#\s*frame(?:_id)?\s*[:=]\s*(.*?)[\s,;]*", re.IGNORECASE)
_FEWEST_NUMBERS = 3  # in a line that is data and not a title
_SAMPLED_LINES = 50


@dataclass(frozen=True)
class Layout:
    skip: int  # lines before the data
    split: Callable[[str], list[str]]
    columns: list[Column]
    sample: list[list[str]]  # the cells of some rows
    frame: str = ""  # from a comment
    headless: bool = False
    notes: Sequence[str] = ()


def layout_of(source: str, head: list[str], options: ReadingOptions) -> Layout:
    lists = has_lists(head)
    cells_of = split_with_lists if lists else split
    lines = {i: line for i, line in enumerate(head) if not is_comment(line)}
    data = [i for i, line in lines.items() if _numbers_in(line, cells_of) >= _FEWEST_NUMBERS]
    if not data:
        raise PoseDmpError(f"{source}: no rows of numbers; expected a table of t, {EXPECTED}")
    sample = [head[i] for i in data[-_SAMPLED_LINES:]]
    delimiter = max(DELIMITERS, key=lambda d: sum(count_numbers(cells_of(x, d)) for x in sample))
    cut = partial(cells_of, delimiter=delimiter)
    rows = [filled(cut(line)) for line in sample]
    if motive := motive_header(source, head, delimiter):
        skip, columns, note = motive
        return Layout(skip, cut, columns, rows, notes=[note])
    typical = sorted(rows, key=len)[len(rows) // 2]
    # A title can hold a few numbers too, but not as many as the data.
    usual = sorted(map(count_numbers, rows))[len(rows) // 2]
    first = next(
        i for i in data if 2 * count_numbers(cut(head[i])) > usual and _is_data(cut(head[i]))
    )
    frames = [found[1] for line in head[:first] if (found := _FRAME_COMMENT.fullmatch(line))]
    layout = Layout(first, cut, [], rows, frames[0] if frames else "")

    width = len(filled(split(head[first], delimiter))) if lists else len(typical)
    if header := _header(head[:first], delimiter, width, options):
        skip, columns = header
        if lists:
            columns = with_lists_numbered(columns, head[first], delimiter)
        return replace(layout, skip=skip, columns=with_joint_names(columns, typical))
    if not names_in_turn(options) and (columns := echo_columns(typical, rows)):
        return replace(layout, columns=columns, notes=["no header; read as ros2 topic echo --csv"])
    columns = [
        Column(i, f"column {i + 1}", "" if _holds_numbers(rows, i) else "text")
        for i in range(len(typical))
    ]
    return replace(layout, columns=columns, headless=True)


def _numbers_in(line: str, cells_of: Callable[[str, str | None], list[str]]) -> int:
    # The first cells are enough to tell, also in a table with hundreds of columns.
    cells = (filter(str.strip, cells_of(line, delimiter)) for delimiter in DELIMITERS)
    return max(count_numbers(list(found)[:32]) for found in cells)


def _is_data(cells: list[str]) -> bool:
    """pandas numbers the columns that have no names."""
    numbers = [cell.strip() for cell in cells if cell.strip()]
    return numbers != [str(i) for i in range(len(numbers))]


def _holds_numbers(rows: list[list[str]], place: int) -> bool:
    return count_numbers([row[place] for row in rows if place < len(row)]) > 0


def _header(
    lines: list[str], delimiter: str | None, width: int, options: ReadingOptions
) -> tuple[int, list[Column]] | None:
    """The line after the header, and its columns. TUM and rostopic write it as a comment."""
    found = []
    for i in sorted(range(len(lines)), key=lambda i: (is_comment(lines[i]), -i)):
        line = re.sub(r"^\s*(#+|//|%(?!time))[ ]*((columns|fields|format) *: *)?", "", lines[i])
        comment = is_comment(lines[i])
        for separator in (delimiter, ",", None) if comment else (delimiter,):
            # Between spaces, "x [mm]" is still one name.
            names = filled(split(re.sub(r" +(?=[(\[])", "", line), separator))
            columns = [column_from_name(j, name) for j, name in enumerate(names)]
            if _names_a_position([c for c in columns if c.plain or len(columns) == width]):
                found.append((0, i, columns))
            elif _is_other_header(lines[i], columns, separator, width, options):
                found.append((1, i, columns))
    if not found:
        return None
    _, i, columns = min(found, key=lambda entry: entry[0])
    if i and delimiter and not is_comment(lines[i - 1]):
        columns = _under_headings(columns, filled(split(lines[i - 1], delimiter)))
    units = _units_row(lines[i + 1], delimiter) if i + 1 < len(lines) else {}
    return i + 1 + bool(units), [replace(c, unit=units.get(c.index, c.unit)) for c in columns]


def _under_headings(columns: list[Column], above: list[str]) -> list[Column]:
    """The row above may tell equal names apart. A merged cell reaches up to the next."""
    cells = [cell.strip() for cell in above] + [""] * len(columns)
    headings = cells[:1]
    for cell in cells[1:]:
        headings.append(cell or headings[-1])
    names = Counter(column.name for column in columns if column.name)
    needed = {headings[column.index] for column in columns if names[column.name] > 1}
    return [
        column_from_name(c.index, f"{headings[c.index]}/{c.name}".lstrip("/"))
        if len(needed) > 1 and headings[c.index] in needed
        else c
        for c in columns
    ]


def _names_a_position(columns: list[Column]) -> bool:
    return {"x", "y", "z"} <= {column.role for column in columns}


def _is_other_header(
    line: str, columns: list[Column], delimiter: str | None, width: int, options: ReadingOptions
) -> bool:
    """One of joints, or of vectors such as O_T_EE. A comment may well be a sentence."""
    if not _is_data([column.name for column in columns]) or _units_row(line, delimiter):
        return False
    if is_comment(line):
        numbered = sum(column.place is not None for column in columns) >= 6 and width != 8
        return len(columns) == width and (numbered or options.arm is not None)
    return len(columns) == width or (len(columns) > width and delimiter is not None)


def _units_row(line: str, delimiter: str | None) -> dict[int, str]:
    cells = ["/".join(words_of(cell)) for cell in split(line.lstrip("# "), delimiter)]
    if sum(cell in UNITS for cell in cells) < 3:
        return {}
    return {i: UNITS.get(cell, cell) for i, cell in enumerate(cells) if cell}
