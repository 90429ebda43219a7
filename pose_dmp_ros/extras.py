"""Imports of optional packages, with the command that installs a missing one."""

import importlib
from types import ModuleType

from .errors import PoseDmpError

_PACKAGES = {
    "sim": "mujoco example-robot-data pillow",
    "bags": "rosbags mcap",
    "hdf5": "h5py",
    "reach": "pin",
    "video": "imageio-ffmpeg",
}


def import_extra(module: str, extra: str) -> ModuleType:
    try:
        return importlib.import_module(module)
    except ModuleNotFoundError as error:
        raise PoseDmpError(
            f"{error.name} is not installed; it comes with the '{extra}' extra: "
            f"pip install {_packages(extra)}"
        ) from error


def _packages(extra: str) -> str:
    if extra == "reach" and importlib.import_module("numpy").__version__.startswith("1."):
        return "pin==2.7.0"  # for a newer one, pip would replace numpy or try to build it
    return _PACKAGES[extra]
