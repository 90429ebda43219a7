"""JointState from its CDR bytes, at a fraction of rclpy's cost."""

import struct

from rclpy.serialization import deserialize_message
from sensor_msgs.msg import JointState

_MOST_LAYOUTS = 16
_LITTLE_ENDIAN = 1
_STAMP = struct.Struct("<4xiI")


class JointReader:
    """A publisher's messages differ only in their numbers, so each layout is worked out once."""

    def __init__(self) -> None:
        self._layouts: list[tuple[bytes, list[str]]] = []

    def read(self, data: bytes) -> tuple[list[str], tuple[float, ...], tuple[float, ...], float]:
        """The names, positions, speeds and stamp."""
        if data[1] != _LITTLE_ENDIAN:
            state = deserialize_message(data, JointState)
            stamp = state.header.stamp.sec + 1e-9 * state.header.stamp.nanosec
            return list(state.name), tuple(state.position), tuple(state.velocity), stamp
        seconds, nanoseconds = _STAMP.unpack_from(data)
        texts, names = self._layout_of(data)
        positions, end = _numbers(data, _STAMP.size + len(texts))
        return names, positions, _numbers(data, end)[0], seconds + 1e-9 * nanoseconds

    def _layout_of(self, data: bytes) -> tuple[bytes, list[str]]:
        for layout in self._layouts:
            if data.startswith(layout[0], _STAMP.size):
                return layout
        _, at = _text(data, _STAMP.size)
        names, at = [""] * _count(data, at), at + 4
        for index in range(len(names)):
            names[index], at = _text(data, at)
        self._layouts = [(data[_STAMP.size : at], names), *self._layouts[: _MOST_LAYOUTS - 1]]
        return self._layouts[0]


def _count(data: bytes, at: int) -> int:
    return int.from_bytes(data[at : at + 4], "little")


def _text(data: bytes, at: int) -> tuple[str, int]:
    """And where the next count begins."""
    end = at + 4 + _count(data, at)
    return data[at + 4 : end - 1].decode(errors="replace"), end + -end % 4


def _numbers(data: bytes, at: int) -> tuple[tuple[float, ...], int]:
    if not (count := _count(data, at)):
        return (), at + 4
    start = at + 4 + at % 8  # doubles align to 8, from byte 4 on
    return struct.unpack_from(f"<{count}d", data, start), start + 8 * count
