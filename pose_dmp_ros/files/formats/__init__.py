"""File formats of recordings. To add one, put a module in this folder that has

    SUFFIXES: tuple[str, ...]                              # in lower case; "/" means a folder
    def read(path: Path, options: ReadingOptions) -> Samples
    def is_own_folder(path: Path) -> bool                  # optional; it goes before "/"

It shows the file as `Contents`, named columns of numbers, to `meaning.samples_from`, which alone
decides what they mean. A file whose suffix no module claims is read as a table.
"""

import importlib
import pkgutil
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZIP_STORED, ZipInfo

from numpy.typing import NDArray

from ...errors import PoseDmpError, PoseDmpWarning
from ...geometry.quaternion import Array
from ...learning.recording import MAX_SAMPLES
from ...world.robot.arm import Arm

METRES_PER_UNIT = {"m": 1.0, "cm": 0.01, "mm": 0.001}
ANGLE_UNITS = {"deg": "degrees", "rad": "radians", "percent": "percent of each joint's range"}
MAX_BYTES = 4 * 10**9  # of a table, of arrays, and of what a compressed file unpacks to
# Recorded numbers and pictures pack by far less. A small file cannot claim much time or memory.
MOST_PACKING, ANY_PACKING_BYTES = 200, 10**8
_LFS_POINTER = b"version https://git-lfs"


@dataclass(frozen=True)
class ReadingOptions:
    """What the user said about the file; see `read_recording`."""

    topic: str | None = None
    rate: float | None = None
    unit: str | None = None
    quaternion: str | None = None
    frame: str | None = None
    columns: tuple[str, ...] = ()
    angles: str | None = None
    gripper: str | None = None
    arm: Arm | None = None
    object_frames: Mapping[str, str] = field(default_factory=dict)  # by the object's name
    wrench: str | None = None
    episode: int | None = None
    orientation: tuple[float, ...] | None = None  # a unit quaternion: x, y, z, w
    calibration: Path | None = None


@dataclass(frozen=True, eq=False)
class Samples:
    """What a file holds, in seconds and metres, before any check or repair."""

    times: Array  # (n,)
    poses: Array  # (n, 7) x, y, z, qx, qy, qz, qw
    frame: str = ""  # empty when the file does not say
    rows: NDArray | None = None  # where in the file each sample stands, for messages
    gripper: Array | None = None  # (n,) a width or a 0/1 command; NaN where unknown
    objects: Mapping[str, Array] = field(default_factory=dict)
    forces: Array | None = None  # (n, 3) N that the tool applies, with the sensor's offset


def reader_for(path: Path) -> Callable[[Path, ReadingOptions], Samples]:
    suffix = "/" if path.is_dir() else path.suffix.lower()
    if suffix != "/" and not path.is_file():
        raise PoseDmpError(f"{path.name}: not a regular file; save the stream to one first")
    if suffix != "/":
        refuse_pointer(path)
    modules = {
        found.name: importlib.import_module(f"{__name__}.{found.name}")
        for found in pkgutil.iter_modules(__path__)
    }
    for module in modules.values() if suffix == "/" else ():
        if hasattr(module, "is_own_folder") and module.is_own_folder(path):
            return module.read
    claiming = (module for module in modules.values() if suffix in getattr(module, "SUFFIXES", ()))
    return next(claiming, modules["table"]).read


def refuse_pointer(file: Path) -> None:
    with file.open("rb") as stream:
        if stream.read(len(_LFS_POINTER)) == _LFS_POINTER:
            raise PoseDmpError(
                f"{file.name}: only Git LFS's pointer to the data; fetch it with `git lfs pull`"
            )


@contextmanager
def naming_damage(path: Path, what: str) -> Iterator[None]:
    """A damaged file fails with the errors of zipfile, struct, sqlite or any format's library."""
    try:
        yield
    except (PoseDmpError, PoseDmpWarning, MemoryError, PermissionError):
        raise
    except Exception as error:
        cause = " ".join(str(error).split()) or type(error).__name__
        cause += " is not defined" * isinstance(error, KeyError)
        raise PoseDmpError(f"{path.name}: cannot read {what}: {cause}") from error


def unzipped_size(members: Sequence[ZipInfo]) -> int:
    """With these two methods, zipfile unpacks no more than a member declares."""
    for member in members:
        if member.compress_type not in (ZIP_STORED, ZIP_DEFLATED):
            raise ValueError(f"{member.filename} is packed in an unusual way")
    return sum(member.file_size for member in members)


def check_unpacked_size(source: str, size: int, packed: int | None = None) -> None:
    """`size` bytes have come, or would come, out of `packed` bytes."""
    advice = "save only what is to be learned"
    if size > MAX_BYTES:
        raise PoseDmpError(
            f"{source}: unpacks to more than the limit of {MAX_BYTES:,} bytes; {advice}"
        )
    if packed is not None and size > ANY_PACKING_BYTES + MOST_PACKING * packed:
        raise PoseDmpError(
            f"{source}: unpacks to more than the limit of {ANY_PACKING_BYTES:,} bytes and "
            f"{MOST_PACKING} times its size; {advice}, or save it without compression"
        )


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
