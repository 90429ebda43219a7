"""JSON with long tables of numbers, which are read in blocks.

Read in one call, they would take many times their size, and stop every other thread meanwhile.
"""

import json
import re
import secrets
from collections.abc import Mapping
from typing import Any, BinaryIO

import numpy as np

from ...errors import PoseDmpError
from ...geometry.quaternion import Array

MAX_OTHER_BYTES = 8 * 10**6  # beside the tables
_BLOCK = 2**17  # bytes
_LONGEST_OPENING = 200  # bytes from a table's key to its first row
_END = re.compile(rb"\]\s*\]")


def read_json(stream: BinaryIO, tables: Mapping[str, int]) -> Any:
    """`tables` gives the most numbers that each key of the top object may hold."""
    text = stream.read(_BLOCK)
    if len(text) < _BLOCK:
        return _parsed(text)
    opening = re.compile(rb'"(%s)"\s*:\s*(\[)\s*\[' % "|".join(tables).encode())
    room, searched = dict(tables), 0
    found: dict[str, Array] = {}  # by the text that stands in for each
    while True:
        if match := opening.search(text, searched):
            key, stand_in = match[1].decode(), secrets.token_hex(16)
            found[stand_in], after = _read_table(key, text[match.end(2) :], stream, room[key])
            room[key] -= found[stand_in].size
            text = b'%s"%s"%s' % (text[: match.start(2)], stand_in.encode(), after)
            searched = match.start(2)
        elif more := stream.read(_BLOCK):
            searched, text = max(searched, len(text) - _LONGEST_OPENING), text + more
        else:
            break
        if len(text) > MAX_OTHER_BYTES:
            raise PoseDmpError(f"it holds more than {MAX_OTHER_BYTES:,} bytes beside its tables")
    fields = _parsed(text)
    for key in tables if isinstance(fields, dict) else ():
        if isinstance(fields.get(key), str):
            fields[key] = found.get(fields[key], fields[key])
    return fields


def numbers_in(key: str, value: Any) -> Array:
    try:
        return np.asarray(value, dtype=float)
    except (ValueError, TypeError, OverflowError) as error:
        raise _ragged(key) from error


def _read_table(key: str, text: bytes, stream: BinaryIO, most: int) -> tuple[Array, bytes]:
    """The table whose rows begin in `text`, and what has been read beyond its end."""
    blocks: list[Array] = []
    while True:
        end = _END.search(text)
        cut = end.start() + 1 if end else max(text.rfind(b"["), 0)
        if rows := text[:cut].rstrip().removesuffix(b","):
            blocks.append(numbers_in(key, _parsed(b"[%s]" % rows)))
            if blocks[-1].ndim != 2 or not blocks[-1].shape[1] == blocks[0].shape[1] > 0:
                raise _ragged(key)
            if (most := most - blocks[-1].size) < 0:
                raise PoseDmpError(f"'{key}' has too many rows")
        if end:
            return np.concatenate(blocks), text[end.end() :]
        if len(text) - cut > _BLOCK:
            raise _ragged(key)
        if not (more := stream.read(_BLOCK)):
            raise PoseDmpError(f"it is not valid JSON (it ends within '{key}')")
        text = text[cut:] + more


def _parsed(text: bytes) -> Any:
    try:
        return json.loads(text)
    except (ValueError, RecursionError) as error:
        raise PoseDmpError(f"it is not valid JSON ({error})") from error


def _ragged(key: str) -> PoseDmpError:
    return PoseDmpError(f"'{key}' does not hold numbers in rows of one length")
