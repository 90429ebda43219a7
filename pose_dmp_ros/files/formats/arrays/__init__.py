"""Files of named arrays, from NumPy's to LeRobot's. Nothing is ever unpickled."""

from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path

from .. import ReadingOptions, Samples, naming_damage
from ..meaning import samples_from
from ..meaning.contents import Contents
from .datasets import Dataset, Datasets
from .documents import JSON, YAML, document_datasets
from .hdf5 import hdf5_datasets, is_hdf5
from .lerobot import LeRobotDataset, is_lerobot, lerobot_file
from .matlab import matlab_datasets
from .numpy_files import npy_datasets, npz_datasets, pickle_refusal
from .parquet import parquet_datasets

_PICKLES = (".pkl", ".pickle", ".pt", ".pth")
_PARQUET = (".parquet", ".pq")
SUFFIXES = (".npy", ".npz", ".mat", ".h5", ".hdf5", ".hdf", *_PARQUET, *JSON, *YAML, *_PICKLES)
is_own_folder = is_lerobot


def read(path: Path, options: ReadingOptions) -> Samples:
    with naming_damage(path, "the arrays"), ExitStack() as stack:
        return samples_from(_contents(path, stack, options), options)


def _contents(path: Path, stack: ExitStack, options: ReadingOptions) -> Contents:
    if path.is_dir():
        return LeRobotDataset(path, stack, options)
    for folder in list(path.absolute().parents)[1:3] if path.suffix.lower() in _PARQUET else ():
        if is_lerobot(folder):
            return lerobot_file(path.name, folder, path, stack, options)
    return Datasets(path.name, path.stat().st_size, _datasets(path, stack), options)


def _datasets(path: Path, stack: ExitStack) -> Iterator[Dataset]:
    suffix = path.suffix.lower()
    with path.open("rb") as stream:
        start = stream.read(2)
    if suffix in _PICKLES or start[:1] == b"\x80":
        raise pickle_refusal(path.name, "the file")
    if suffix in (".npy", ".npz"):
        return npz_datasets(path, stack) if start == b"PK" else npy_datasets(path)
    if suffix in _PARQUET:
        return parquet_datasets(path, stack)
    if suffix in JSON + YAML:
        return document_datasets(path)
    if suffix == ".mat" and not is_hdf5(path):
        return matlab_datasets(path)
    return hdf5_datasets(path, stack)
