"""What joint controllers take, as CDR bytes: a tick has no time to build message objects."""

import struct
from collections.abc import Sequence

import numpy as np

from ....geometry.pose import Floats
from ....geometry.quaternion import Array
from .wire import LITTLE_ENDIAN, SECOND


def write_positions(positions: Floats) -> bytes:
    """A Float64MultiArray without a layout."""
    count = len(positions)
    return struct.pack(f"<4s8xI4x{count}d", LITTLE_ENDIAN, count, *positions)


def write_trajectory(stamp: int, names: Sequence[str], times: np.ndarray, points: Array) -> bytes:
    """A JointTrajectory. `points` is (n, 3, joints), and all times are whole nanoseconds."""
    head = struct.pack("<iI", *divmod(stamp, SECOND)) + _text("") + struct.pack("<I", len(names))
    head += b"".join(map(_text, names)) + struct.pack("<II", len(points), len(names))
    head += bytes(-len(head) % 8)
    # Each list's length comes before it, so a row ends with the first length of the next.
    rows = np.zeros((len(points), 3 * len(names) + 4), "<f8")
    numbers = rows[:, :-1].reshape(len(points), 3, -1)
    numbers[..., :-1] = points
    words = rows.view("<u4")
    words[:, 2 * len(names) :: 2 * len(names) + 2][:, :2] = len(names)
    words[:, -3], words[:, -2], words[:, -1] = times // SECOND, times % SECOND, len(names)
    return LITTLE_ENDIAN + head + rows.tobytes()[:-4]


def _text(text: str) -> bytes:
    data = text.encode() + b"\0"
    return struct.pack("<I", len(data)) + data + bytes(-len(data) % 4)
