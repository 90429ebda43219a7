"""Named arrays of any shape, shown as columns. The longest axis counts the samples."""

import math
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial, reduce
from typing import Any

import numpy as np

from ....errors import PoseDmpError
from ....geometry.quaternion import Array
from .. import ReadingOptions, check_sample_count, check_unpacked_size
from ..episodes import WithEpisodes
from ..meaning.advice import listed
from ..meaning.contents import Rows
from ..meaning.names import Column, column_from_name
from ..table.rows import frames_among
from .settings import stated_frame, stated_times

MAX_COLUMNS = 500_000
WIDEST = 256  # columns; more are an image or the like
_MOST_STACKED = 64  # takes or bodies along a third axis
_MATRICES = ((4, 4), (3, 4), (3, 3))
_ABOUT = re.compile(r"(?i)(meta(data)?|info|header|config|params|settings)/$")


@dataclass(frozen=True, eq=False)
class Dataset:
    name: str  # empty for the one array of a file
    shape: tuple[int, ...]
    dtype: np.dtype
    load: Callable[[], Any]  # a masked array, if some rows lack the value
    around: int = 0  # bytes of the record array or the chunk that is unpacked to get at it
    names: Sequence[str] = ()  # of its columns, if the file gives them
    by_rows: bool = False  # the first axis counts the samples, however few they are

    @property
    def size(self) -> int:
        return max(math.prod(self.shape) * self.dtype.itemsize, self.around)


def uneven(name: str, count: int) -> Dataset:
    """It is only listed, so that the user learns why it is of no use."""
    return Dataset(f"{name} (not as many numbers in each row)", (count,), np.dtype(str), list)


@dataclass(frozen=True, eq=False)
class _Block:
    """A dataset, or a slice of one, as rows."""

    name: str
    dataset: Dataset
    count: int
    places: Sequence[int]
    arrange: Callable[[Array], Array]


class Datasets(WithEpisodes):
    holders = "datasets"

    def __init__(
        self, source: str, file_size: int, datasets: Iterable[Dataset], options: ReadingOptions
    ) -> None:
        self._in_order = bool(options.arm or options.columns)
        self.source, self.columns, self._file_size = source, [], file_size
        self._shapes: list[str] = []
        self._places: list[tuple[_Block, int]] = []
        self._loaded: dict[Dataset, Array] = {}
        self._loaded_bytes = 0
        self._settings: dict[str, Callable[[], Any]] = {}  # single values, such as dt
        for dataset in (part for whole in datasets for part in _fields(whole)):
            if math.prod(dataset.shape) == 1:
                self._settings[dataset.name] = partial(self._single, dataset)
                continue
            self._shapes.append(f"{dataset.name or 'an array'} {list(dataset.shape)}")
            for block in _blocks(dataset):
                self._add(block)
        self._is_one_table = len({b.count for b, _ in self._places if b.dataset.by_rows}) == 1
        self.headless = bool(self._places) and not any(block.name for block, _ in self._places)

    def read(
        self,
        columns: Sequence[Column],
        clocks: Sequence[Column] = (),
        texts: Sequence[Column] = (),
        limit: int | None = None,
    ) -> Rows:
        places = [self._places[column.index] for column in (*columns, *clocks)]
        blocks = {block: self._rows(block) for block in {block for block, _ in places}}
        parts = [blocks[block][:, i] for block, i in places]
        absent = reduce(np.logical_and, map(np.ma.getmaskarray, parts[: len(columns)]))
        kept = np.flatnonzero(~absent)[:limit]
        table = np.empty((len(kept), len(parts)))
        for i, part in enumerate(parts):
            table[:, i] = np.ma.filled(part[kept], np.nan)
        values, stamps = np.hsplit(table, [len(columns)])
        labels = {column: self._places[column.index][0] for column in texts}
        seen = {c: set(self._rows(x)[kept, 0]) for c, x in labels.items() if x.dataset.dtype == "O"}
        settings = self._settings_of(places[0][0].name)
        return Rows(
            values,
            kept + 1,
            stamps,
            frames_among(self.source, seen) | stated_frame(settings),
            kept + 1 if places[0][0].dataset.by_rows and self._is_one_table else None,
            None if clocks else stated_times(settings, kept),
        )

    def without_poses(self) -> str:
        if names := [name for block, i in self._places if not i for name in block.dataset.names]:
            return (
                f"no names that tell a pose, but {listed(list(dict.fromkeys(names)))}. "
                "For joint angles, give --urdf and --tip"
            )
        return (
            f"no names that tell a pose; the file has {listed(self._shapes) or 'no arrays'}. "
            "Rename arrays to t, position and orientation with --columns OLD=NEW,OLD=NEW"
        )

    def _settings_of(self, name: str) -> dict[str, Callable[[], Any]]:
        """Those of its own take, and then those further out."""
        own = {
            key: load
            for key, load in self._settings.items()
            if name.startswith(_ABOUT.sub("", key[: key.rfind("/") + 1]))
        }
        return dict(sorted(own.items(), key=lambda entry: -entry[0].count("/")))

    def _single(self, dataset: Dataset) -> Any:
        check_unpacked_size(self.source, dataset.size, self._file_size)
        return np.asarray(dataset.load()).item()

    def _add(self, block: _Block) -> None:
        for i, column in enumerate(_columns(block, len(self.columns), self._in_order)):
            self.columns.append(column)
            self._places.append((block, i))
        if len(self.columns) > MAX_COLUMNS:
            raise PoseDmpError(f"{self.source}: more than the limit of {MAX_COLUMNS:,} columns")

    def _rows(self, block: _Block) -> Array:
        dataset = block.dataset
        if dataset not in self._loaded:
            check_sample_count(self.source, block.count)
            self._loaded_bytes += math.prod(dataset.shape) * dataset.dtype.itemsize
            check_unpacked_size(self.source, max(self._loaded_bytes, dataset.size), self._file_size)
            self._loaded[dataset] = np.squeeze(dataset.load())
        return block.arrange(self._loaded[dataset]).reshape(block.count, -1)


def _columns(block: _Block, index: int, in_order: bool) -> list[Column]:
    series, names = f"{block.count} rows", block.dataset.names
    whole = column_from_name(index, block.name, series)
    if block.dataset.dtype.kind == "O" or len(block.places) == 1:
        return [whole]
    stem = block.name if not whole.unit else block.name.rpartition("_")[0]
    if len(names) != len(block.places):
        name = block.name or "column"
        return [
            Column(index + i, f"{name}_{place}", "", (), whole.unit, stem, place, series, False)
            for i, place in enumerate(block.places)
        ]
    named = [column_from_name(index + i, f"{block.name}/{x}", series) for i, x in enumerate(names)]
    if {"x", "y", "z"} <= {column.role for column in named}:
        return named
    # Joints, whatever else their names suggest. Unasked, their order is not searched for a pose.
    return [
        replace(
            column,
            role=column.role if column.role == "time" else "",
            unit=column.unit or whole.unit,
            stem=stem * in_order,
            place=i if in_order else None,
        )
        for i, column in enumerate(named)
    ]


def _fields(dataset: Dataset) -> Iterator[Dataset]:
    """A record array is a table with names."""
    if not dataset.dtype.names:
        yield dataset
    for name in dataset.dtype.names or ():
        kind = dataset.dtype[name]
        field = Dataset(
            f"{dataset.name}/{name}".lstrip("/"),
            dataset.shape + kind.shape,
            kind.base,
            lambda name=name: dataset.load()[name],  # type: ignore[misc]
            dataset.size,
        )
        yield from _fields(field)


def _blocks(dataset: Dataset) -> Iterator[_Block]:
    shape = tuple(size for size in dataset.shape if size != 1)
    is_label = dataset.dtype == object and len(shape) == 1 and dataset.by_rows
    is_label = is_label and column_from_name(0, dataset.name).role in ("frame", "label")
    if not (dataset.dtype.kind in "fiub" or is_label) or not 1 <= len(shape) <= 4 or 0 in shape:
        return
    axis = 0 if len(shape) == 3 and shape[1:] in _MATRICES else int(np.argmax(shape))
    if len(shape) == 3 and shape[:2] in _MATRICES and shape[2] > 4:
        axis = 2
    if (dataset.by_rows and dataset.shape[0] > 1) or shape[1:] == (len(dataset.names),):
        axis = 0
    rest = shape[:axis] + shape[axis + 1 :]
    inner = rest[-2:] if rest[-2:] in _MATRICES else rest[-1:]
    stacked = rest[: len(rest) - len(inner)]
    if math.prod(inner) > WIDEST or len(stacked) > 1 or math.prod(stacked) > _MOST_STACKED:
        return
    places: Sequence[int] = range(math.prod(inner))
    if inner == (3, 3):
        places = [10 * row + column for row in (1, 2, 3) for column in (1, 2, 3)]
    whole = _Block(dataset.name, dataset, shape[axis], places, lambda a: np.moveaxis(a, axis, 0))
    if not stacked:
        yield whole
    for i in range(stacked[0] if stacked else 0):
        folder, _, name = dataset.name.rpartition("/")
        yield replace(
            whole,
            name="/".join(filter(None, [folder, str(i), name or "pose"])),
            arrange=lambda a, i=i: whole.arrange(a)[:, i],  # type: ignore[misc]
        )
