"""An arm from a URDF file."""

from pathlib import Path

from ..errors import PoseDmpError
from ..world.robot.arm import Arm, arm_from_urdf

MAX_FILE_BYTES = 20 * 10**6


def read_arm(path: str | Path | None, tip: str | None, base: str = "") -> Arm:
    if path is None:
        raise PoseDmpError(f"the tip {tip!r} needs the arm's URDF: give --urdf FILE")
    if not tip:
        raise PoseDmpError("a URDF needs the link that the controller moves: give --tip LINK")
    text = read_urdf(path)
    try:
        return arm_from_urdf(text, tip, base)
    except PoseDmpError as error:
        raise PoseDmpError(f"{path}: {error}") from error


def read_urdf(path: str | Path) -> bytes:
    try:
        with Path(path).expanduser().open("rb") as stream:
            text = stream.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise PoseDmpError(f"{path}: {error.strerror}") from error
    if len(text) > MAX_FILE_BYTES:
        raise PoseDmpError(f"{path}: larger than {MAX_FILE_BYTES:,} bytes")
    return text
