"""MATLAB's .mat up to version 7, with its structs and cells."""

import math
import struct
import zlib
from collections.abc import Iterator
from pathlib import Path

from .. import check_unpacked_size
from .datasets import Dataset
from .nested import Nested

_HEADER, _COMPRESSED, _BLOCK = 128, 15, 1 << 14


def matlab_datasets(path: Path) -> Iterator[Dataset]:
    from scipy.io import loadmat, whosmat  # slow to import, and only this format needs it

    _check_size(path)
    with path.open("rb") as stream:
        dense = [entry for entry in whosmat(stream) if entry[2] != "sparse"]
        size = sum(math.prod(shape) for _, shape, _ in dense)
        check_unpacked_size(path.name, size, path.stat().st_size)
        variables = loadmat(stream, simplify_cells=True)
    own = {name: value for name, value in variables.items() if not name.startswith("__")}
    return Nested(path.name, path.stat().st_size, first=1).datasets("", own)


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
