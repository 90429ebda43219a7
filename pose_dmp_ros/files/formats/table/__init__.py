"""Text tables: CSV in its many forms, TUM, `rostopic echo -p` and PlotJuggler exports."""

import io
from collections.abc import Generator
from contextlib import closing
from itertools import chain, islice
from pathlib import Path

import numpy as np

from ....errors import PoseDmpError
from ...progress import Progress
from .. import Options, Samples, check_sample_count, only_frame
from .layout import layout_of
from .rows import read_rows
from .text import encoding_of
from .units import length_unit, quaternions_from_rpy, seconds

SUFFIXES = (".csv", ".tsv", ".txt", ".tum")
MAX_FILE_BYTES = 4 * 10**9
MAX_LINE_LENGTH = 100_000
_HEAD_LINES = 200  # the header must be among them


def read(path: Path, options: Options) -> Samples:
    source = path.name
    if not path.is_file():
        raise PoseDmpError(f"{source}: not a regular file; save the stream to one first")
    _check_size(path)
    with closing(_lines(path)) as lines:
        head = list(islice(lines, _HEAD_LINES))
        layout = layout_of(source, head, options)
        pose = layout.columns.pose
        clocks = layout.columns.clocks if options.rate is None else []
        rows = read_rows(source, chain(head[layout.skip :], lines), layout, pose + clocks)
    poses, stamps = np.hsplit(rows.values, [len(pose)])
    if len(pose) == 6:
        poses = np.hstack([poses[:, :3], quaternions_from_rpy(source, pose[3:], poses[:, 3:])])
    return Samples(
        seconds(source, list(zip(clocks, stamps.T, strict=True))),
        poses,
        only_frame(source, rows.frames | {layout.frame}),
        length_unit(source, pose[:3]),
        rows.numbers,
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
