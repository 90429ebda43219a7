"""Parquet tables. A column may hold lists or structs, and is read only when it is needed."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from functools import partial, reduce
from pathlib import Path
from typing import Any

import numpy as np

from ....extras import import_extra
from .. import check_unpacked_size
from ..meaning.names import SECONDS_PER_UNIT
from .datasets import WIDEST, Dataset, uneven


def _opened(path: Path, stack: ExitStack) -> Any:
    library = import_extra("pyarrow.parquet", "parquet")
    stream = stack.enter_context(path.open("rb"))
    schema = library.ParquetFile(stream).schema
    # Spelt out, one long text in every row could fill the memory.
    texts = [column.path for column in schema if column.physical_type == "BYTE_ARRAY"]
    return library.ParquetFile(stream, read_dictionary=texts)


def parquet_datasets(path: Path, stack: ExitStack, only: str = "") -> Iterator[Dataset]:
    file, types = _opened(path, stack), import_extra("pyarrow.types", "parquet")
    groups = [file.metadata.row_group(i) for i in range(file.num_row_groups)]
    count = sum(group.num_rows for group in groups)
    leaves = (leaf for field in file.schema_arrow for leaf in _leaves(types, field))
    for i, (steps, kind, depth) in enumerate(leaves):
        if None in steps or only not in ("", steps[0]):
            continue
        chunks = [group.column(i) for group in groups]
        values = sum(chunk.num_values for chunk in chunks)
        size = sum(chunk.total_uncompressed_size for chunk in chunks) + 8 * values
        is_text = types.is_dictionary(kind) and not depth
        is_time = types.is_timestamp(kind) or types.is_duration(kind)
        is_number = types.is_floating(kind) or types.is_integer(kind) or types.is_boolean(kind)
        if not (is_text or is_time or is_number) or values > WIDEST * count:
            continue
        read = partial(_column, file, file.schema.column(i).path, steps)
        inner: tuple[int, ...] | None = ()
        if depth:  # only the data tells how long its lists are
            check_unpacked_size(path.name, size, path.stat().st_size)
            inner = _inner_shape(read(), depth)
        name = "/".join(steps)
        if is_time and name.startswith("__index"):  # pandas' index
            name = "time"
        if inner is None:
            yield uneven(name, count)
        elif is_text:
            yield Dataset(name, (count,), np.dtype(object), partial(_texts, read), size, (), True)
        else:
            load = partial(_numbers, read, inner, SECONDS_PER_UNIT[kind.unit] if is_time else None)
            yield Dataset(name, (count, *inner), np.dtype(float), load, size, (), True)


def _leaves(types: Any, field: Any, steps: tuple = (), depth: int = 0) -> Iterator[tuple]:
    """In the file's order: the names that lead to each, its type, and the lists around it."""
    kind = getattr(field.type, "storage_type", field.type)
    steps = steps if depth else (*steps, field.name)
    if not kind.num_fields:
        yield steps, kind, depth
    for inner in map(kind.field, range(kind.num_fields)):
        if types.is_struct(kind):  # in a list, it has no name of its own
            yield from _leaves(types, inner, (*steps, None) if depth else steps, depth)
        else:
            yield from _leaves(types, inner, steps, depth + 1)


def _column(file: Any, leaf: str, steps: Sequence[str]) -> Any:
    column = file.read([leaf], use_threads=False).column(0).combine_chunks()
    column = reduce(lambda struct, _: struct.flatten()[0], steps[1:], column)
    return getattr(column, "storage", column)


def _inner_shape(column: Any, depth: int) -> tuple[int, ...] | None:
    shape: list[int] = []
    for _ in range(depth):
        # A whole row may be missing.
        lengths = set(np.unique(_lengths(column)).tolist()) - (set() if shape else {0})
        if len(lengths) != 1:
            return None
        shape.append(lengths.pop())
        column = column.flatten()
    return tuple(shape)


def _lengths(lists: Any) -> np.ndarray:
    return np.asarray(
        import_extra("pyarrow.compute", "parquet").list_value_length(lists).fill_null(0)
    )


def _texts(read: Any) -> np.ndarray:
    column = read()
    texts = np.array([*map(str, column.dictionary.to_pylist()), ""], dtype=object)
    return texts[np.asarray(column.indices.fill_null(len(texts) - 1))]


def _numbers(read: Any, inner: tuple[int, ...], seconds: float | None) -> np.ndarray:
    column = read()
    absent = _lengths(column) == 0 if inner else np.asarray(column.is_null())
    for _ in inner:
        column = column.flatten()
    if seconds:
        column = column.cast("int64")
    values = column.to_numpy(zero_copy_only=False).astype(float) * (seconds or 1.0)
    if not absent.any():
        return values.reshape(-1, *inner)
    whole = np.ma.masked_all((len(absent), *inner))
    whole[~absent] = values.reshape(-1, *inner) if inner else values[~absent]
    return whole
