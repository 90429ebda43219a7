"""Read the two Protocol Buffers messages that Gazebo sends us: contacts and images."""

import struct
from collections.abc import Iterator
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

Fields = dict[int, list[Any]]


def contacts_in(message: bytes) -> Iterator[tuple[int, int, bytes]]:
    """The entities of the two collisions in each gz.msgs.Contact, and the rest of it, unread."""
    for contact in _fields(message).get(2, ()):
        fields = _fields(contact, last=3)
        yield _entity(fields[2][0]), _entity(fields[3][0]), contact


def points_in(contact: bytes, most: int | None = None) -> Iterator[tuple[list[float], list[float]]]:
    """Each with its normal."""
    fields = _fields(contact, last=5)
    return zip(*(map(_vector, fields.get(i, [])[:most]) for i in (4, 5)), strict=True)


def forces_in(contact: bytes) -> list[list[float]]:
    """At each point, on one of the two collisions. The message does not say on which."""
    return [_vector(_fields(_fields(each)[6][0])[2][0]) for each in _fields(contact).get(7, ())]


def pixels_in(message: bytes) -> NDArray[np.uint8]:
    image = _fields(message)
    return np.frombuffer(image[5][0], np.uint8).reshape(image[3][0], image[2][0], 3)


@lru_cache(maxsize=4096)
def _entity(message: bytes) -> int:
    return _fields(message)[2][0]


def _vector(message: bytes) -> list[float]:
    if len(message) == 27:  # all three are there; one that is 0 would be left out
        return list(struct.unpack("<xdxdxd", message))
    fields = _fields(message)
    return [struct.unpack("<d", fields[i][0])[0] if i in fields else 0.0 for i in (2, 3, 4)]


def _fields(message: bytes, last: int = 15) -> Fields:
    """By their numbers, up to `last`: whole numbers as they are, and all else as bytes."""
    fields: Fields = {}
    place, end = 0, len(message)
    while place < end and (key := message[place]) >> 3 <= last:
        place += 1  # no field's number is above 15, so a key is one byte
        kind, value = key & 7, 0
        if kind in (0, 2):
            shift = 0
            while True:
                byte, place = message[place], place + 1
                value, shift = value | (byte & 127) << shift, shift + 7
                if byte < 128:
                    break
        size = (0, 8, value, 0, 0, 4)[kind]
        fields.setdefault(key >> 3, []).append(message[place : place + size] if kind else value)
        place += size
    return fields
