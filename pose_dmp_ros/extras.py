"""Imports of optional packages, with the command that installs a missing one."""

import importlib
from types import ModuleType

from .errors import PoseDmpError

_PACKAGES = {
    "sim": "mujoco example-robot-data pillow",
    "bags": "rosbags mcap",
    "hdf5": "h5py",
    "parquet": "pyarrow",
    "excel": "openpyxl defusedxml",
    "reach": "pin",
    "video": "imageio-ffmpeg",
}
_BESIDE_NUMPY_1 = {
    "reach": "pin==2.7.0",  # for a newer one, pip would replace numpy or try to build it
    "parquet": "'pyarrow<26'",  # a newer one installs, but does not import
}


def import_extra(module: str, extra: str) -> ModuleType:
    try:
        return importlib.import_module(module)
    except ModuleNotFoundError as error:
        raise PoseDmpError(
            f"{error.name} is not installed; it comes with the '{extra}' extra: "
            f"pip install {_packages(extra)}"
        ) from error
    except ImportError as error:
        raise PoseDmpError(
            f"cannot import {module} ({error}); try: pip install {_packages(extra)}"
        ) from error


def _packages(extra: str) -> str:
    is_old = importlib.import_module("numpy").__version__.startswith("1.")
    return (_BESIDE_NUMPY_1.get(extra) if is_old else None) or _PACKAGES[extra]
