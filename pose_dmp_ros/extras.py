"""Imports of optional packages, with the command that installs a missing one."""

import importlib
from types import ModuleType

from .errors import PoseDmpError

_PACKAGES = {
    "sim": "mujoco example-robot-data pillow",
    "bags": "rosbags",
    "video": "imageio-ffmpeg",
}


def import_extra(module: str, extra: str) -> ModuleType:
    try:
        return importlib.import_module(module)
    except ModuleNotFoundError as error:
        raise PoseDmpError(
            f"{error.name} is not installed; it comes with the '{extra}' extra: "
            f"pip install {_PACKAGES[extra]}"
        ) from error
