"""Text tables: CSV in its many forms, TUM, and what ROS, PlotJuggler and Motive write."""

import io
from collections.abc import Generator, Sequence
from contextlib import closing
from dataclasses import replace
from itertools import islice
from pathlib import Path

from ....errors import PoseDmpError
from ...progress import Progress
from .. import MAX_BYTES, ReadingOptions, Samples, check_sample_count
from ..meaning import samples_from
from ..meaning.advice import listed
from ..meaning.contents import Contents, Rows
from ..meaning.names import Column
from ..meaning.poses import EXPECTED
from .layout import layout_of
from .live import commented_objects, has_live_gripper
from .rows import read_rows
from .text import encoding_of

SUFFIXES = (".csv", ".tsv", ".txt", ".tum")
MAX_FILE_BYTES = MAX_BYTES
MAX_LINE_LENGTH = 100_000
_HEAD_LINES = 200  # the header must be among them


def read(path: Path, options: ReadingOptions) -> Samples:
    _check_size(path)
    with closing(_lines(path)) as lines:
        head = list(islice(lines, _HEAD_LINES))
    if options.gripper is None and not options.columns and has_live_gripper(head):
        options = replace(options, gripper="gripper")
    samples = samples_from(_Table(path, head, options), options)
    return replace(samples, objects=commented_objects(path.name, head))


class _Table(Contents):
    usual_order = "xyzw"  # TUM's

    def __init__(self, path: Path, head: list[str], options: ReadingOptions) -> None:
        self.source, self._path = path.name, path
        self._layout = layout_of(self.source, head, options)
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
            with closing(_lines(self._path)) as lines:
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


def _check_size(path: Path) -> None:
    """Counting lines is quick, so a file that is too long is refused before it is parsed."""
    if path.stat().st_size > MAX_FILE_BYTES:
        raise PoseDmpError(f"{path.name}: larger than the limit of {MAX_FILE_BYTES:,} bytes")
    count = -_HEAD_LINES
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
