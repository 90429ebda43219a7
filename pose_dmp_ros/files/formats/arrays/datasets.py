"""Named arrays of any shape, shown as columns. The longest axis counts the samples."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ....errors import PoseDmpError
from ....geometry.quaternion import Array
from .. import check_sample_count, check_unpacked_size
from ..meaning.advice import listed
from ..meaning.contents import Contents, Rows
from ..meaning.names import Column, column_from_name

MAX_COLUMNS = 500_000
_WIDEST = 256  # columns; more are an image or the like
_MOST_STACKED = 64  # takes or bodies along a third axis
_MATRICES = ((4, 4), (3, 4), (3, 3))


@dataclass(frozen=True, eq=False)
class Dataset:
    name: str  # empty for the one array of a file
    shape: tuple[int, ...]
    dtype: np.dtype
    load: Callable[[], Any]
    around: int = 0  # bytes of the record array or the chunk that is unpacked to get at it

    @property
    def size(self) -> int:
        return max(math.prod(self.shape) * self.dtype.itemsize, self.around)


@dataclass(frozen=True, eq=False)
class _Block:
    """A dataset, or a slice of one, as rows."""

    name: str
    dataset: Dataset
    count: int
    places: Sequence[int]
    arrange: Callable[[Array], Array]


class Datasets(Contents):
    holders = "datasets"

    def __init__(self, source: str, file_size: int, datasets: Iterable[Dataset]) -> None:
        self.source, self.columns, self._file_size = source, [], file_size
        self._shapes: list[str] = []
        self._places: list[tuple[_Block, int]] = []
        self._loaded: dict[Dataset, Array] = {}
        self._loaded_bytes = 0
        for dataset in (part for whole in datasets for part in _fields(whole)):
            self._shapes.append(f"{dataset.name or 'an array'} {list(dataset.shape)}")
            for block in _blocks(dataset):
                self._add(block)
        self.headless = bool(self._places) and not any(block.name for block, _ in self._places)

    def read(
        self,
        columns: Sequence[Column],
        clocks: Sequence[Column] = (),
        texts: Sequence[Column] = (),
        limit: int | None = None,
    ) -> Rows:
        places = [self._places[column.index] for column in (*columns, *clocks)]
        blocks = {block: self._rows(block)[:limit] for block in {block for block, _ in places}}
        table = np.column_stack([blocks[block][:, i] for block, i in places]).astype(float)
        values, stamps = np.hsplit(table, [len(columns)])
        return Rows(values, np.arange(1, len(table) + 1), stamps)

    def without_poses(self) -> str:
        return (
            f"no names that tell a pose; the file has {listed(self._shapes) or 'no arrays'}. "
            "Rename arrays to t, position and orientation with --columns OLD=NEW,OLD=NEW"
        )

    def _add(self, block: _Block) -> None:
        for i, place in enumerate(block.places):
            index, series = len(self.columns), f"{block.count} rows"
            column = column_from_name(index, block.name, series)
            if len(block.places) > 1:
                name = f"{block.name or 'column'}_{place}"
                stem = block.name if not column.unit else block.name.rpartition("_")[0]
                column = Column(index, name, "", (), column.unit, stem, place, series, plain=False)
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
    if dataset.dtype.kind not in "fiub" or not 1 <= len(shape) <= 4 or 0 in shape:
        return
    axis = 0 if len(shape) == 3 and shape[1:] in _MATRICES else int(np.argmax(shape))
    if len(shape) == 3 and shape[:2] in _MATRICES and shape[2] > 4:
        axis = 2
    rest = shape[:axis] + shape[axis + 1 :]
    inner = rest[-2:] if rest[-2:] in _MATRICES else rest[-1:]
    stacked = rest[: len(rest) - len(inner)]
    if math.prod(inner) > _WIDEST or len(stacked) > 1 or math.prod(stacked) > _MOST_STACKED:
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
