"""ROS 1 bags, read from the front: rosbags needs the index, which a killed recorder leaves out."""

import io
from collections.abc import Iterator
from pathlib import Path
from typing import IO

from .records import CutShort, Record, Topic, Unpacker, read_up_to

MAGIC = b"#ROSBAG V2.0\n"
_MESSAGE, _BAG_HEADER, _CHUNK, _CONNECTION = b"\2", b"\3", b"\5", b"\7"

Fields = dict[bytes, bytes]


def records(path: Path, unpacker: Unpacker) -> Iterator[Record]:
    topics: dict[bytes, Topic] = {}
    size, index = path.stat().st_size, 0
    with path.open("rb") as stream:
        stream.seek(len(MAGIC))
        for header, data in _records(stream, size, unpacker):
            if header[b"op"] == _MESSAGE:
                time = header[b"time"]
                received = _number(time[:4]) * 10**9 + _number(time[4:])
                yield Record(topics[header[b"conn"]], received, data)
            elif header[b"op"] == _CONNECTION and header[b"conn"] not in topics:
                fields = _fields(data)
                name, msgtype, definition = (
                    text.decode(errors="replace")
                    for text in (header[b"topic"], fields[b"type"], fields[b"message_definition"])
                )
                topics[header[b"conn"]] = Topic(name, msgtype, definition, "ros1")
            elif header[b"op"] == _BAG_HEADER:
                if header.get(b"encryptor"):
                    raise ValueError("it is encrypted")
                index = _number(header[b"index_pos"])
        if not 0 < index <= stream.tell():
            raise CutShort


def _records(
    stream: IO[bytes], end: int, unpacker: Unpacker | None
) -> Iterator[tuple[Fields, bytes]]:
    """The whole records, with those inside chunks."""
    while len(size := stream.read(4)) == 4:
        header, size = _fields(read_up_to(stream, _number(size), end)), stream.read(4)
        if b"op" not in header or len(size) < 4:
            return
        if header[b"op"] == _CHUNK and unpacker:
            # The chunk that was being written still has the length 0.
            packed = read_up_to(stream, _number(size) or end, end)
            data = unpacker.unpacked(
                header[b"compression"].decode(), packed, _number(header[b"size"])
            )
            yield from _records(io.BytesIO(data), len(data), None)
        elif len(data := read_up_to(stream, _number(size), end)) == _number(size):
            yield header, data


def _fields(data: bytes) -> Fields:
    fields, start = {}, 0
    while length := _number(data[start : start + 4]):
        name, _, value = data[start + 4 : start + 4 + length].partition(b"=")
        fields[name] = value
        start += 4 + length
    return fields


def _number(data: bytes) -> int:
    return int.from_bytes(data, "little")
