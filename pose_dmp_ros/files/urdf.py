"""An arm from a URDF file."""

from pathlib import Path

from ..errors import PoseDmpError
from ..world.robot.arm import Arm, arm_from_urdf
from .shapes.links import hulls_if_found, read_hulls
from .shapes.meshes import find_file

MAX_FILE_BYTES = 20 * 10**6


def read_arm(
    path: str | Path | None,
    tip: str | None,
    base: str = "",
    shaped: bool = False,
    commanded: bool = False,
) -> Arm:
    """If it is to be `shaped`, its meshes are read too; if `commanded`, where they can be."""
    if path is None:
        raise PoseDmpError(f"the tip {tip!r} needs the arm's URDF: give --urdf FILE")
    if not tip:
        raise PoseDmpError("a URDF needs the link that the controller moves: give --tip LINK")
    if str(path).startswith("package://"):
        path = find_file(str(path), Path())
    text = read_urdf(path)
    try:
        arm = arm_from_urdf(text, tip, base)
        folder = Path(path).expanduser().absolute().parent
        if shaped or commanded:
            return arm.with_hulls((read_hulls if shaped else hulls_if_found)(text, folder))
        return arm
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
