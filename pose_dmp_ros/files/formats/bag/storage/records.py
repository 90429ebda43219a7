"""What each kind of storage gives: its topics, and their messages as bytes."""

import bz2
import io
from collections.abc import Iterator
from typing import IO, Any, NamedTuple

from .....extras import import_extra
from ... import check_unpacked_size

_BLOCK = 1 << 16
_LARGEST_PART = 1 << 28  # bytes of one message or chunk, which is held in memory


class Topic(NamedTuple):
    name: str
    msgtype: str
    definition: str  # empty in bags from Humble and before
    encoding: str  # "ros1" or "cdr"; others cannot be read


class Record(NamedTuple):
    topic: Topic
    received: int  # ns
    data: bytes


class CutShort(Exception):
    """The file ends too early, as when its recorder was killed."""


class Unpacker:
    """Unpacks in small steps, and keeps the sum of all that it gives within the limit."""

    def __init__(self, source: str) -> None:
        self._source, self._count, self._packed = source, 0, 0

    def unpacked(self, compression: str, data: bytes, declared: int = 0) -> bytes:
        if compression in ("", "none"):
            return data
        check_unpacked_size(self._source, self._count + declared, self._packed + len(data))
        if declared > _LARGEST_PART:
            raise ValueError(f"a part of it unpacks to more than {_LARGEST_PART:,} bytes")
        whole = io.BytesIO()
        for block in self.blocks(compression, io.BytesIO(data)):
            whole.write(block)
            if whole.tell() > (declared or _LARGEST_PART):
                raise ValueError("a part of it unpacks to more than it declares")
        return whole.getvalue()

    def blocks(self, compression: str, packed: IO[bytes]) -> Iterator[bytes]:
        """Of data that is cut short, as much as there is."""
        stream, before = _opened(compression, packed), self._packed
        try:
            while block := stream.read1(_BLOCK):
                self._count, self._packed = self._count + len(block), before + packed.tell()
                check_unpacked_size(self._source, self._count, self._packed)
                yield block
        except EOFError:
            return


def read_up_to(stream: IO[bytes], length: int, end: int) -> bytes:
    """A damaged length must not claim memory."""
    return stream.read(max(0, min(length, end - stream.tell())))


def _opened(compression: str, packed: IO[bytes]) -> Any:
    if compression == "zstd":
        unpacker = import_extra("zstandard", "bags").ZstdDecompressor()
        return io.BufferedReader(unpacker.stream_reader(packed, read_across_frames=True))
    if compression == "lz4":
        return import_extra("lz4.frame", "bags").open(packed)
    if compression == "bz2":
        return bz2.open(packed)
    raise ValueError(f"unknown compression {compression!r}")
