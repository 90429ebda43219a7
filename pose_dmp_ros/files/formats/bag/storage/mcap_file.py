"""MCAP, read from the front, so that a file without its summary works too."""

import io
import struct
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any

from .....extras import import_extra
from .records import CutShort, Record, Topic, Unpacker, read_up_to

MAGIC = b"\x89MCAP0\r\n"
_SCHEMA, _CHANNEL, _MESSAGE, _CHUNK, _DATA_END = 3, 4, 5, 6, 15
_RECORD = struct.Struct("<BQ")
_MESSAGE_HEAD = struct.Struct("<HIQQ")  # channel, sequence, log time, publish time


def records(path: Path, unpacker: Unpacker) -> Iterator[Record]:
    schemas: dict[int, tuple[str, str]] = {}
    topics: dict[int, Topic] = {}
    with path.open("rb") as stream:
        stream.seek(len(MAGIC))
        for opcode, body in _records(stream, path.stat().st_size, unpacker):
            if opcode == _MESSAGE:
                channel, _, received, _ = _MESSAGE_HEAD.unpack_from(body)
                yield Record(topics[channel], received, body[_MESSAGE_HEAD.size :])
            elif opcode == _SCHEMA:
                schema = _parsed("Schema", body)
                schemas[schema.id] = (schema.name, schema.data.decode(errors="replace"))
            elif opcode == _CHANNEL:
                found = _parsed("Channel", body)
                msgtype, definition = schemas.get(found.schema_id, ("", ""))
                topics[found.id] = Topic(found.topic, msgtype, definition, found.message_encoding)
            elif opcode == _DATA_END:
                return
    raise CutShort


def _records(stream: IO[bytes], end: int, unpacker: Unpacker | None) -> Iterator[tuple[int, bytes]]:
    """The whole records, with those inside chunks. mcap's own reader unpacks without a limit."""
    while len(head := stream.read(_RECORD.size)) == _RECORD.size:
        opcode, length = _RECORD.unpack(head)
        if not opcode:
            return  # zeros, as a power cut leaves them
        body = read_up_to(stream, length, end)
        if opcode == _CHUNK and unpacker and len(body) > 48:
            chunk = _parsed("Chunk", body)
            data = unpacker.unpacked(chunk.compression, chunk.data, chunk.uncompressed_size)
            if len(body) == length and chunk.uncompressed_crc not in (0, zlib.crc32(data)):
                raise ValueError("a chunk does not match its checksum")
            yield from _records(io.BytesIO(data), len(data), None)
        elif len(body) == length:
            yield opcode, body


def _parsed(kind: str, body: bytes) -> Any:
    stream = import_extra("mcap.data_stream", "bags").ReadDataStream(io.BytesIO(body))
    return getattr(import_extra("mcap.records", "bags"), kind).read(stream)
