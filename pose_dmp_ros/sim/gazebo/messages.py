"""Read the two Protocol Buffers messages that Gazebo sends us: contacts and images."""

import struct
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

Fields = dict[int, list[Any]]


def contacts_in(message: bytes) -> Iterator[tuple[int, int, Fields]]:
    """The entities of the two collisions in each gz.msgs.Contact, and all of its fields."""
    for contact in map(_fields, _fields(message).get(2, ())):
        yield _fields(contact[2][0])[2][0], _fields(contact[3][0])[2][0], contact


def points_of(contact: Fields) -> list[list[float]]:
    return [_vector(each) for each in contact.get(4, ())]


def normals_of(contact: Fields) -> list[list[float]]:
    return [_vector(each) for each in contact.get(5, ())]


def forces_of(contact: Fields) -> list[list[float]]:
    """On one of the two collisions. The message does not say on which."""
    return [_vector(_fields(_fields(each)[6][0])[2][0]) for each in contact.get(7, ())]


def pixels_in(message: bytes) -> NDArray[np.uint8]:
    image = _fields(message)
    return np.frombuffer(image[5][0], np.uint8).reshape(image[3][0], image[2][0], 3)


def _vector(message: bytes) -> list[float]:
    if len(message) == 27:  # all three are there; one that is 0 would be left out
        return list(struct.unpack("<xdxdxd", message))
    fields = _fields(message)
    return [struct.unpack("<d", fields[i][0])[0] if i in fields else 0.0 for i in (2, 3, 4)]


def _fields(message: bytes) -> Fields:
    """By their numbers: whole numbers as they are, and all else as bytes."""
    fields: Fields = {}
    place, end = 0, len(message)
    while place < end:
        key, place = message[place], place + 1  # no field's number is above 15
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
