"""What live teaching recorded, faults included, as a table that `read_recording` reads."""

import shlex
from collections.abc import Iterator, Mapping
from datetime import datetime
from itertools import count
from pathlib import Path

import numpy as np

from ...geometry.quaternion import Array
from ..atomic import publish_new, staged
from ..formats.table.live import HEADER, OBJECT
from . import Library

_BLOCK = 10_000  # rows turned into Python floats at a time


def save_raw_recording(
    library: Library,
    rows: Array,
    frame: str,
    more_columns: Mapping[str, Array] | None = None,
    objects: Mapping[str, Array] | None = None,
) -> Path:
    """Keep rows of t, x, y, z, qx, qy, qz, qw as they came, under a new name in recordings/.

    The objects become comments, in the form of the option that gives them.
    """
    folder = library.path / "recordings"
    folder.mkdir(parents=True, exist_ok=True)
    stem = datetime.now().strftime("%Y-%m-%d_%H-%M-%S")
    path, numbers = folder / f"{stem}.csv", count(2)
    with staged(path, _lines(rows, frame, more_columns or {}, objects or {})) as draft:
        while True:
            try:
                publish_new(draft, path)
                return path
            except FileExistsError:
                path = folder / f"{stem}_{next(numbers)}.csv"


def _lines(
    rows: Array, frame: str, more: Mapping[str, Array], objects: Mapping[str, Array]
) -> Iterator[str]:
    if frame:
        yield f"# frame: {_one_line(frame)}\n"
    for name, at in objects.items():
        numbers = " ".join(np.format_float_positional(value, trim="-") for value in at)
        yield f"{OBJECT}{shlex.quote(_one_line(name))} {numbers}\n"
    names = [_one_line(name.replace(",", " ")) for name in more]
    yield ",".join([HEADER, *names]) + "\n"
    table = np.column_stack([np.reshape(rows, (-1, 8)), *more.values()])
    for first in range(0, len(table), _BLOCK):
        for row in table[first : first + _BLOCK].tolist():
            yield ",".join(map(repr, row)) + "\n"


def _one_line(text: str) -> str:
    return " ".join(text.split())
