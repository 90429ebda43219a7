"""File formats of recordings. To add one, put a module in this folder that has

    SUFFIXES: tuple[str, ...]                              # in lower case; "/" means a folder
    def read(path: Path, options: Options) -> Samples

A file whose suffix no module claims is read as a table.
"""

import importlib
import pkgutil
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from numpy.typing import NDArray

from ...errors import PoseDmpError
from ...geometry.quaternion import Array
from ...learning.recording import MAX_SAMPLES

METRES_PER_UNIT = {"m": 1.0, "cm": 0.01, "mm": 0.001}


@dataclass(frozen=True)
class Options:
    """What the user said about the file; see `read_recording`."""

    topic: str | None = None
    rate: float | None = None
    quaternion: str | None = None
    frame: str | None = None


@dataclass(frozen=True, eq=False)
class Samples:
    """What a file holds, before any check or repair."""

    times: Array | None  # (n,) s; None when the file has none
    poses: Array  # (n, 7) x, y, z, qx, qy, qz, qw
    frame: str = ""  # empty when the file does not say
    unit: str | None = None  # a key of METRES_PER_UNIT; None when the file does not say
    rows: NDArray | None = None  # where in the file each sample stands, for messages


def reader_for(path: Path) -> Callable[[Path, Options], Samples]:
    suffix = "/" if path.is_dir() else path.suffix.lower()
    modules = {
        found.name: importlib.import_module(f"{__name__}.{found.name}")
        for found in pkgutil.iter_modules(__path__)
    }
    return next((m for m in modules.values() if suffix in m.SUFFIXES), modules["table"]).read


def check_sample_count(source: str, count: int) -> None:
    if count > MAX_SAMPLES:
        raise PoseDmpError(
            f"{source}: more than the limit of {MAX_SAMPLES:,} samples; cut it into parts"
        )


def only_frame(source: str, frames: set[str]) -> str:
    """The frame that all samples share. ROS 1 may write it with a leading slash."""
    names = sorted({frame.strip().lstrip("/") for frame in frames} - {""})
    if len(names) > 1:
        raise PoseDmpError(f"{source}: the poses are in several frames: {', '.join(names[:5])}")
    return names[0] if names else ""
