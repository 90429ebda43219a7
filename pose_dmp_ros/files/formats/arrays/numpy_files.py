"""NumPy's .npy and .npz. The headers are checked before any data is loaded."""

import math
import zipfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from functools import cache, partial
from pathlib import Path
from typing import IO

import numpy as np

from ....errors import PoseDmpError
from .. import check_unpacked_size, unzipped_size
from .datasets import Dataset


def npy_datasets(path: Path) -> Iterator[Dataset]:
    yield _dataset(path.name, "", lambda: path.open("rb"), path.stat().st_size)


def npz_datasets(path: Path, stack: ExitStack) -> Iterator[Dataset]:
    archive = stack.enter_context(zipfile.ZipFile(path))
    members = [member for member in archive.infolist() if member.filename.endswith(".npy")]
    check_unpacked_size(path.name, unzipped_size(members))
    for member in members:
        name = member.filename.removesuffix(".npy")
        yield _dataset(path.name, name, partial(archive.open, member), member.file_size)


def pickle_refusal(source: str, what: str) -> PoseDmpError:
    return PoseDmpError(
        f"{source}: {what} holds pickled Python objects, which are never loaded, because a pickle "
        "can run any code; save only arrays of numbers, as with numpy.savez(file, t=t, poses=poses)"
    )


def _dataset(source: str, name: str, opened: Callable[[], IO[bytes]], size: int) -> Dataset:
    npy = np.lib.format
    with opened() as stream:
        is_first = npy.read_magic(stream) == (1, 0)
        shape, _, dtype = (npy.read_array_header_1_0 if is_first else npy.read_array_header_2_0)(
            stream
        )
    if dtype.hasobject:
        raise pickle_refusal(source, f"the array {name!r}" if name else "the file")
    if math.prod(shape) * dtype.itemsize > size:
        raise ValueError(f"{name or 'the array'} is cut short")

    @cache
    def load() -> np.ndarray:
        with opened() as stream:
            return npy.read_array(stream, allow_pickle=False)

    return Dataset(name, shape, dtype, load)
