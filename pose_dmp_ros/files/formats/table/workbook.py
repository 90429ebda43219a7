"""Excel's sheets, as the lines of a text table. No formula or macro is run."""

import csv
import tempfile
import warnings
import zipfile
from collections.abc import Callable, Generator, Iterator
from contextlib import ExitStack, closing
from datetime import timedelta
from functools import cache, partial
from itertools import islice
from pathlib import Path
from typing import Any

from ....errors import PoseDmpError
from ....extras import import_extra
from .. import check_sample_count, check_unpacked_size, unzipped_size
from .layout import HEAD_LINES
from .text import count_numbers

Lines = Callable[[], Generator[str, None, None]]  # each call starts again from the first

_FEWEST = 3  # rows, each with as many numbers, that make a sheet a table


def sheets_with_numbers(path: Path, stack: ExitStack) -> dict[str, Lines]:
    openpyxl, size = import_extra("openpyxl", "excel"), path.stat().st_size
    with zipfile.ZipFile(path) as archive:
        check_unpacked_size(path.name, unzipped_size(archive.infolist()), size)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of styles and the like
        book = openpyxl.load_workbook(path, read_only=True, data_only=True, keep_links=False)
    stack.enter_context(closing(book))
    folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))

    @cache
    def as_text(place: int) -> Path:
        """A table is read several times, and XML is slow."""
        file = folder / str(place)
        with file.open("w", encoding="utf-8", newline="") as stream:
            csv.writer(stream, delimiter="\t").writerows(_rows(path, book.worksheets[place]))
        return file

    def lines(place: int) -> Generator[str, None, None]:
        with as_text(place).open(encoding="utf-8") as stream:
            yield from (line.rstrip("\n") for line in stream)

    sheets = {
        sheet.title: partial(lines, place)
        for place, sheet in enumerate(book.worksheets)
        if _holds_numbers(_rows(path, sheet))
    }
    if not sheets:
        raise PoseDmpError(
            f"{path.name}: no rows of numbers in {', '.join(book.sheetnames)}; "
            "formulas count only once a spreadsheet has saved their values"
        )
    return dict(sheets)


def _holds_numbers(rows: Iterator[list[str]]) -> bool:
    counts = (
        count_numbers([cell for cell in row if cell][:32]) for row in islice(rows, HEAD_LINES)
    )
    return sum(count >= _FEWEST for count in counts) >= _FEWEST


def _rows(path: Path, sheet: Any) -> Iterator[list[str]]:
    """A cell far out, or one text in many cells, takes much more room than it does in the file."""
    sheet.reset_dimensions()  # some programs state them wrongly
    size, written = path.stat().st_size, 0
    for count, row in enumerate(sheet.iter_rows(values_only=True), 1):
        check_sample_count(path.name, count)
        written += 8 * len(row) + sum(len(value) for value in row if isinstance(value, str))
        check_unpacked_size(path.name, written, size)
        yield list(map(_text, row))


def _text(value: Any) -> str:
    if isinstance(value, timedelta):
        value = value.total_seconds()
    return "" if value is None else " ".join(str(value).split())
