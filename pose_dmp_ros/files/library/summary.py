"""What a listing says of a primitive, and how it is had without loading the primitive.

A file ends with its summary and a checksum, so the summary counts only while nothing is changed.
"""

import json
import zlib
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import astuple
from typing import Any, BinaryIO, NamedTuple

from ...geometry.quaternion import norm
from ...learning.fit.straying import doubt_about
from ...learning.gripper import Grip
from ...learning.objects import Anchor
from ...learning.primitive import Primitive

_BLOCK = 2**20  # bytes
_SUMMARY, _CHECKSUM = b'\n  "summary": ', b'  "crc32": '


class Summary(NamedTuple):
    name: str
    duration: float
    kernels: int
    frame: str
    source: str
    start: list[float]
    goal: list[float]
    objects: dict[str, list[float]]
    warning: str  # empty, or why it should be learned again
    grip: Grip | None
    force: float = 0.0  # N with which it presses, on average
    anchors: tuple[Anchor, ...] = ()  # where several takes show more than the objects do


def summary_of(primitive: Primitive, judged: bool = True) -> Summary:
    return Summary(
        primitive.name,
        primitive.duration,
        primitive.kernels,
        primitive.frame,
        primitive.source,
        list(map(float, primitive.start)),
        list(map(float, primitive.goal)),
        {name: list(map(float, at)) for name, at in primitive.objects.items()},
        doubt_about(primitive) if judged else "",
        primitive.grip,
        0.0 if primitive.forces is None else float(norm(primitive.forces).mean()),
        primitive.demonstration.anchors,
    )


def as_values(summary: Summary) -> list[Any]:
    """For JSON. The name is left out, since it is the file's."""
    values = [*summary[1:-3], summary.grip and astuple(summary.grip)]
    if summary.anchors:
        return [*values, summary.force, summary.anchors]
    return [*values, summary.force] if summary.force else values


def from_values(name: str, values: Any) -> Summary | None:
    kinds = (float, int, str, str, list, list, dict, str)
    try:
        plain, rest = values[: len(kinds)], values[len(kinds) :]
        grip, force, anchors = rest + [None, 0.0, []][max(len(rest), 1) :]
        if tuple(map(type, plain)) == kinds:
            anchors = tuple(Anchor.at(*each) for each in anchors)
            return Summary._make([name, *plain, grip and Grip(*grip), float(force), anchors])
    except (TypeError, ValueError, KeyError):
        pass
    return None


def sealed(fields: Iterable[str], primitive: Primitive) -> Iterator[str]:
    """The text of a JSON object's fields, and then the two that close it."""
    checksum = 0
    for text in fields:
        checksum = zlib.crc32(text.encode(), checksum)
        yield text
    text = f"{_SUMMARY.decode()}{json.dumps(as_values(summary_of(primitive)))},\n"
    yield f"{text}{_CHECKSUM.decode()}{zlib.crc32(text.encode(), checksum)}\n}}\n"


def read_seal(name: str, stream: BinaryIO) -> tuple[Summary | None, str]:
    """The summary that a file holds, if it still counts, and a fingerprint of the file."""
    checksum, tail = 0, stream.read(_BLOCK)
    while more := stream.read(_BLOCK):
        checksum, tail = zlib.crc32(tail[:-_BLOCK], checksum), tail[-_BLOCK:] + more
    head, key, stored = tail.rpartition(_CHECKSUM)
    checksum = zlib.crc32(head, checksum)
    summary = None
    if stored == b"%d\n}\n" % checksum:
        with suppress(ValueError, RecursionError):
            summary = from_values(name, json.loads(head.rpartition(_SUMMARY)[2].rstrip(b",\n")))
    return summary, f"{stream.tell()}:{zlib.crc32(key + stored, checksum)}"
