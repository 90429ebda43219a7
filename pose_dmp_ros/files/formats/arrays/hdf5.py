"""HDF5, which is also what MATLAB writes with -v7.3."""

import math
from collections.abc import Iterator
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np

from ....extras import import_extra
from .datasets import Dataset
from .settings import is_setting

_SIGNATURE = b"\x89HDF\r\n\x1a\n"
_MOST_CELLS, _DEEPEST = 10_000, 5


def is_hdf5(path: Path) -> bool:
    with path.open("rb") as stream:
        head = stream.read(520)
    return _SIGNATURE in (head[:8], head[512:])


def hdf5_datasets(path: Path, stack: ExitStack) -> Iterator[Dataset]:
    h5py = import_extra("h5py", "hdf5")
    file, names = stack.enter_context(h5py.File(path, "r")), list[str]()
    file.visit(names.append)  # follows no link to another file
    cells = _cells(h5py, file, names)
    for name in ["", *names]:
        found, shown = file[name or "/"], _shown(name, cells)
        for key in filter(is_setting, found.attrs) if isinstance(found, h5py.Group) else ():
            value = np.asarray(found.attrs[key])
            yield Dataset(f"{shown}/{key}".lstrip("/"), value.shape, value.dtype, value.copy)
        if isinstance(found, h5py.Dataset) and found.shape is not None and not _is_elsewhere(found):
            # MATLAB stores its arrays with the axes in reverse.
            reverse = "MATLAB_class" in found.attrs
            shape = found.shape[::-1] if reverse else found.shape
            chunk = math.prod(found.chunks or ()) * found.dtype.itemsize
            yield Dataset(shown, shape, found.dtype, partial(_load, file, name, reverse), chunk)


def _cells(h5py: ModuleType, file: Any, names: list[str]) -> dict[str, str]:
    """MATLAB keeps the items of cells and struct arrays in #refs#, under letters. Their names."""
    cells: dict[str, str] = {}
    stored = {file[name].id: name for name in names if name.startswith("#refs#/")}
    for name in names if stored else ():
        found = file[name]
        if not isinstance(found, h5py.Dataset) or found.dtype != h5py.ref_dtype:
            continue
        if _is_elsewhere(found) or math.prod(found.chunks or ()) + found.size > _MOST_CELLS:
            continue
        is_cell, (struct, _, field) = "MATLAB_class" in found.attrs, name.rpartition("/")
        for i, reference in enumerate(np.ravel(found[()]), 1):
            if reference and (item := stored.get(file[reference].id)):
                cells[item] = f"{name}/{i}" if is_cell else f"{struct}/{i}/{field}"
    return cells


def _shown(name: str, cells: dict[str, str]) -> str:
    for _ in range(_DEEPEST):
        item = "/".join(name.split("/")[:2])
        name = cells.get(item, item) + name[len(item) :]
    return name


def _is_elsewhere(dataset: Any) -> bool:
    return bool(dataset.is_virtual or dataset.external)


def _load(file: Any, name: str, reverse: bool) -> Any:
    return file[name][()].T if reverse else file[name][()]
