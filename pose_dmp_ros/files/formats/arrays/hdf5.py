"""HDF5, which is also what MATLAB writes with -v7.3."""

import math
from collections.abc import Iterator
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import Any

from ....extras import import_extra
from .datasets import Dataset

_SIGNATURE = b"\x89HDF\r\n\x1a\n"


def is_hdf5(path: Path) -> bool:
    with path.open("rb") as stream:
        head = stream.read(520)
    return _SIGNATURE in (head[:8], head[512:])


def hdf5_datasets(path: Path, stack: ExitStack) -> Iterator[Dataset]:
    h5py = import_extra("h5py", "hdf5")
    file, names = stack.enter_context(h5py.File(path, "r")), list[str]()
    file.visit(names.append)  # follows no link to another file
    for name in names:
        found = file[name]
        if isinstance(found, h5py.Dataset) and found.shape and not _is_elsewhere(found):
            # MATLAB stores its arrays with the axes in reverse.
            reverse = "MATLAB_class" in found.attrs
            shape = found.shape[::-1] if reverse else found.shape
            chunk = math.prod(found.chunks or ()) * found.dtype.itemsize
            yield Dataset(name, shape, found.dtype, partial(_load, file, name, reverse), chunk)


def _is_elsewhere(dataset: Any) -> bool:
    return bool(dataset.is_virtual or dataset.external)


def _load(file: Any, name: str, reverse: bool) -> Any:
    return file[name][()].T if reverse else file[name][()]
