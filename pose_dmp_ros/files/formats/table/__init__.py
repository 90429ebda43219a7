"""Tables: CSV in its many forms, workbooks, TUM, and what ROS, PlotJuggler and Motive write."""

import io
from collections.abc import Generator, Sequence
from contextlib import ExitStack, closing
from dataclasses import replace
from functools import cache, partial
from itertools import islice
from pathlib import Path

from ....errors import PoseDmpError
from ...progress import Progress
from .. import MAX_BYTES, ReadingOptions, Samples, check_sample_count, naming_damage
from ..episodes import WithEpisodes
from ..meaning import samples_from
from ..meaning.advice import Reading, Unclear, listed
from ..meaning.contents import Contents, Rows
from ..meaning.names import Column
from ..meaning.poses import EXPECTED
from .layout import HEAD_LINES, layout_of
from .live import commented_objects, has_live_gripper
from .rows import read_rows
from .text import encoding_of
from .workbook import Lines, sheets_with_numbers

_WORKBOOKS = (".xlsx", ".xlsm")
SUFFIXES = (".csv", ".tsv", ".txt", ".tum", *_WORKBOOKS)
MAX_FILE_BYTES = MAX_BYTES
MAX_LINE_LENGTH = 100_000


def read(path: Path, options: ReadingOptions) -> Samples:
    if path.suffix.lower() in _WORKBOOKS:
        with naming_damage(path, "the workbook"), ExitStack() as stack:
            return _read_sheet(path.name, sheets_with_numbers(path, stack), options)
    _check_size(path)
    return _read_lines(path.name, partial(_lines, path), options)


def _read_sheet(source: str, sheets: dict[str, Lines], options: ReadingOptions) -> Samples:
    choice = _Sheets(source, sheets, options)
    if options.episode is None and len(sheets) > 1:
        return samples_from(choice, options)  # which refuses, with all that each sheet needs
    if len(sheets) == 1:
        return _read_lines(source, next(iter(sheets.values())), options)
    return _read_lines(*choice.sheet(options.episode), replace(options, episode=None))


def _read_lines(source: str, lines: Lines, options: ReadingOptions) -> Samples:
    head = _head(lines)
    if options.gripper is None and not options.columns and has_live_gripper(head):
        options = replace(options, gripper="gripper")
    samples = samples_from(_Table(source, lines, options), options)
    return replace(samples, objects=commented_objects(source, head))


class _Sheets(Contents):
    """Each counts as an episode."""

    def __init__(self, source: str, sheets: dict[str, Lines], options: ReadingOptions) -> None:
        self.source, self._sheets = source, list(sheets.items())
        self._table = cache(lambda number: _Table(*self.sheet(number), options))

    def sheet(self, number: int | None) -> tuple[str, Lines]:
        if number is None or number >= len(self._sheets):
            raise Unclear(
                f"{self.source}: {len(self._sheets)} sheets hold numbers",
                [Reading({"episode": i}, f"sheet {x!r}") for i, (x, _) in enumerate(self._sheets)],
            )
        name, lines = self._sheets[number]
        return f"{self.source}, sheet {name!r}", lines

    def episode(self, number: int | None) -> Contents:
        return self._table(number)


class _Table(WithEpisodes):
    usual_order = "xyzw"  # TUM's

    def __init__(self, source: str, lines: Lines, options: ReadingOptions) -> None:
        self.source, self._lines = source, lines
        self._layout = layout_of(source, _head(lines), options)
        self.columns, self.headless = self._layout.columns, self._layout.headless
        self.notes = self._layout.notes
        self._read: dict[tuple, Rows] = {}  # each reading that is offered is tried first

    def read(
        self,
        columns: Sequence[Column],
        clocks: Sequence[Column] = (),
        texts: Sequence[Column] = (),
        limit: int | None = None,
    ) -> Rows:
        key = (limit, *(tuple(c.index for c in part) for part in (columns, clocks, texts)))
        if key not in self._read:
            with closing(self._lines()) as lines:
                body = islice(lines, self._layout.skip, limit and self._layout.skip + limit)
                rows = read_rows(self.source, body, self._layout, columns, clocks, texts, limit)
            self._read[key] = replace(rows, frames=rows.frames | {self._layout.frame})
        return self._read[key]

    def without_poses(self) -> str:
        names = listed([column.name for column in self.columns if column.name])
        return (
            f"the header must name {EXPECTED}; it has {names}. Give other names with --columns, "
            "or, for joint angles, --urdf and --tip"
        )


def _head(lines: Lines) -> list[str]:
    with closing(lines()) as all_lines:
        return list(islice(all_lines, HEAD_LINES))


def _check_size(path: Path) -> None:
    """Counting lines is quick, so a file that is too long is refused before it is parsed."""
    if path.stat().st_size > MAX_FILE_BYTES:
        raise PoseDmpError(f"{path.name}: larger than the limit of {MAX_FILE_BYTES:,} bytes")
    count = -HEAD_LINES
    with path.open("rb") as stream:
        while block := stream.read(1 << 22):
            count += block.count(b"\n") or block.count(b"\r")
            check_sample_count(path.name, count)


def _lines(path: Path) -> Generator[str, None, None]:
    progress = Progress(f"reading {path.name}", path.stat().st_size)
    with path.open("rb") as raw, io.TextIOWrapper(raw, encoding_of(path), "replace") as stream:
        for row, line in enumerate(iter(lambda: stream.readline(MAX_LINE_LENGTH), ""), 1):
            if len(line) == MAX_LINE_LENGTH:
                raise PoseDmpError(
                    f"{path.name}, row {row}: longer than the limit of "
                    f"{MAX_LINE_LENGTH:,} characters"
                )
            if row % 10_000 == 0:
                progress.update(raw.tell())
            yield line.rstrip("\n")
