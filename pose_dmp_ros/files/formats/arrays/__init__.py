"""Files of arrays: NumPy's, MATLAB's and HDF5. Nothing is ever unpickled."""

from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path

from ....errors import PoseDmpError, PoseDmpWarning
from .. import ReadingOptions, Samples
from ..meaning import samples_from
from .datasets import Dataset, Datasets
from .hdf5 import hdf5_datasets, is_hdf5
from .matlab import matlab_datasets
from .numpy_files import npy_datasets, npz_datasets, pickle_refusal

_PICKLES = (".pkl", ".pickle", ".pt", ".pth")
SUFFIXES = (".npy", ".npz", ".mat", ".h5", ".hdf5", ".hdf", *_PICKLES)


def read(path: Path, options: ReadingOptions) -> Samples:
    try:
        with ExitStack() as stack:
            contents = Datasets(path.name, path.stat().st_size, _datasets(path, stack))
            return samples_from(contents, options)
    except (PoseDmpError, PoseDmpWarning, MemoryError, PermissionError):
        raise
    except Exception as error:
        # A damaged file fails with the errors of zipfile, zlib, struct or HDF5.
        cause = " ".join(str(error).split()) or type(error).__name__
        raise PoseDmpError(f"{path.name}: cannot read the arrays: {cause}") from error


def _datasets(path: Path, stack: ExitStack) -> Iterator[Dataset]:
    suffix = path.suffix.lower()
    with path.open("rb") as stream:
        start = stream.read(2)
    if suffix in _PICKLES or start[:1] == b"\x80":
        raise pickle_refusal(path.name, "the file")
    if suffix in (".npy", ".npz"):
        return npz_datasets(path, stack) if start == b"PK" else npy_datasets(path)
    if suffix == ".mat" and not is_hdf5(path):
        return matlab_datasets(path)
    return hdf5_datasets(path, stack)
