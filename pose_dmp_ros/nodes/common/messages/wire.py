"""The 1 kHz messages as CDR bytes, which costs a fraction of building message objects.

Stamps are whole nanoseconds.
"""

import struct
from collections.abc import Callable

from geometry_msgs.msg import PoseStamped, TwistStamped, WrenchStamped
from rclpy.serialization import deserialize_message, serialize_message

from ....geometry.pose import Floats

SECOND = 1_000_000_000
LITTLE_ENDIAN = b"\0\1\0\0"
_STAMP = struct.Struct("<4siI")
_HEADER = struct.Struct("<4xiII")
_TWIST = struct.Struct("<4s6d")
_NUMBERS = {PoseStamped: struct.Struct("<7d"), TwistStamped: struct.Struct("<6d")}
_NUMBERS[WrenchStamped] = _NUMBERS[TwistStamped]


def stamped_writer(kind: type, frame: str) -> Callable[[int, Floats], bytes]:
    """A function from a stamp and the numbers to a stamped pose, twist or wrench."""
    name = frame.encode() + b"\0"
    text = struct.pack("<I", len(name)) + name
    text += bytes(-len(text) % 8)
    pack = struct.Struct(f"<4siI{len(text)}s{_NUMBERS[kind].size // 8}d").pack

    def write(stamp: int, numbers: Floats) -> bytes:
        return pack(LITTLE_ENDIAN, stamp // SECOND, stamp % SECOND, text, *numbers)

    return write


def write_twist(_stamp: int, twist: Floats) -> bytes:
    return _TWIST.pack(LITTLE_ENDIAN, *twist)


def write_clock(time: int) -> bytes:
    return _STAMP.pack(LITTLE_ENDIAN, time // SECOND, time % SECOND)


def read_stamped(kind: type, data: bytes) -> tuple[int, str, Floats]:
    """The stamp, frame and numbers of a stamped pose, twist or wrench."""
    if data[1] != LITTLE_ENDIAN[1]:
        data = serialize_message(deserialize_message(data, kind))
    seconds, nanoseconds, length = _HEADER.unpack_from(data)
    frame = data[_HEADER.size : _HEADER.size + length - 1].decode(errors="replace")
    start = _HEADER.size + length + (4 - length) % 8  # doubles align to 8, from byte 4 on
    return seconds * SECOND + nanoseconds, frame, _NUMBERS[kind].unpack_from(data, start)


def read_clock(data: bytes) -> int:
    seconds, nanoseconds = struct.unpack_from("<iI" if data[1] & 1 else ">iI", data, 4)
    return seconds * SECOND + nanoseconds
