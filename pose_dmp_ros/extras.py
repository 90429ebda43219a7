"""Imports of optional packages, with the command that installs a missing one."""

import importlib
from types import ModuleType

from .errors import PoseDmpError

_PACKAGES = {
    "sim": "mujoco example-robot-data pin",
    "bags": "rosbags mcap",
    "hdf5": "h5py",
    "parquet": "pyarrow",
    "excel": "openpyxl defusedxml",
    "reach": "pin",
    "video": "imageio-ffmpeg",
}
_BESIDE_NUMPY_1 = {
    "pin": "pin==2.7.0",  # for a newer one, pip would replace numpy or try to build it
    "pyarrow": "'pyarrow<26'",  # a newer one installs, but does not import
}


def import_extra(module: str, extra: str) -> ModuleType:
    try:
        return importlib.import_module(module)
    except ModuleNotFoundError as error:
        raise missing(error.name or module, extra) from error
    except ImportError as error:
        raise PoseDmpError(
            f"cannot import {module} ({error}); try: pip install {_packages(extra)}"
        ) from error


def missing(what: str, extra: str) -> PoseDmpError:
    command = f"pip install {_packages(extra)}"
    return PoseDmpError(f"{what} is not installed; it comes with the '{extra}' extra: {command}")


def _packages(extra: str) -> str:
    is_old = importlib.import_module("numpy").__version__.startswith("1.")
    pinned = _BESIDE_NUMPY_1 if is_old else {}
    return " ".join(pinned.get(name, name) for name in _PACKAGES[extra].split())
