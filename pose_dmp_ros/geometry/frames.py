"""The names of frames."""

from collections.abc import Iterable

from ..errors import PoseDmpError


def same_frame(a: str, b: str) -> bool:
    return a.lstrip("/") == b.lstrip("/")  # ROS 1 wrote frames with a slash


def common_frame(frames: Iterable[str], what: str) -> str:
    """The one frame that is named, or an empty string when none is."""
    named = sorted({frame.lstrip("/") for frame in frames} - {""})
    if len(named) > 1:
        raise PoseDmpError(f"the {what} are in different frames: {', '.join(map(repr, named))}")
    return named[0] if named else ""
