"""MATLAB's .mat up to version 7, with its structs and cells."""

import math
import struct
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from .. import check_unpacked_size
from .datasets import Dataset

_HEADER, _COMPRESSED, _BLOCK = 128, 15, 1 << 14


def matlab_datasets(path: Path) -> Iterator[Dataset]:
    from scipy.io import loadmat, whosmat  # slow to import, and only this format needs it

    _check_size(path)
    with path.open("rb") as stream:
        dense = [entry for entry in whosmat(stream) if entry[2] != "sparse"]
        size = sum(math.prod(shape) for _, shape, _ in dense)
        check_unpacked_size(path.name, size, path.stat().st_size)
        variables = loadmat(stream, simplify_cells=True)
    for name, value in variables.items():
        if not name.startswith("__"):
            yield from _datasets(name, value)


def _datasets(name: str, value: Any) -> Iterator[Dataset]:
    if isinstance(value, np.ndarray) and value.dtype == object:
        value = list(value.ravel())
    if isinstance(value, list):
        value = _stacked(value)
    if isinstance(value, dict):
        for key, inner in value.items():
            yield from _datasets(f"{name}/{key}", inner)
    elif isinstance(value, np.ndarray):
        yield Dataset(name, value.shape, value.dtype, lambda: value)


def _stacked(items: list) -> Any:
    """Cells and struct arrays hold either a sample each, or a take each."""
    if items and all(isinstance(item, dict) and item.keys() == items[0].keys() for item in items):
        if all(_is_sample(value) for value in items[0].values()):
            return {key: [item[key] for item in items] for key in items[0]}
    elif items and all(_is_sample(x) and np.shape(x) == np.shape(items[0]) for x in items):
        return np.array(items) if np.array(items[0]).dtype.kind in "fiub" else None
    return dict(enumerate(items, 1))


def _is_sample(value: Any) -> bool:
    return not isinstance(value, dict | list) and np.size(value) <= 16


def _check_size(path: Path) -> None:
    """Each variable is compressed by itself, and does not say to what it unpacks."""
    size = path.stat().st_size
    check_unpacked_size(path.name, size)
    with path.open("rb") as stream:
        order = {b"IM": "<", b"MI": ">"}.get(stream.read(_HEADER)[-2:])
        unpacked = 0
        while order and len(tag := stream.read(8)) == 8:
            kind, length = struct.unpack(f"{order}II", tag)
            end, unpacker = min(stream.tell() + length, size), zlib.decompressobj()
            while kind == _COMPRESSED and (block := stream.read(min(_BLOCK, end - stream.tell()))):
                unpacked += len(unpacker.decompress(block))
                check_unpacked_size(path.name, unpacked, stream.tell())
            stream.seek(end)
