"""Our own dataclasses as private messages. Unlike a pickle, a packet cannot run anything."""

import json
import math
import sys
from dataclasses import fields, is_dataclass
from typing import Any

import numpy as np

from ....errors import PoseDmpError
from ....geometry.quaternion import Array
from ....msg import InternalPacket
from .conversions import floats

_PLAIN_PACKAGES = ("geometry", "world", "planning", "streaming")


def pack(value: Any) -> InternalPacket:
    arrays: list[Array] = []

    def plain(each: Any) -> Any:
        if isinstance(each, np.ndarray):
            arrays.append(each.ravel())
            return {"@shape": each.shape}
        if is_dataclass(each):
            name = f"{type(each).__module__.partition('.')[2]}.{type(each).__name__}"
            return {"@type": name, **{f.name: getattr(each, f.name) for f in fields(each)}}
        return each.item()  # one of numpy's own numbers

    packet = InternalPacket(text=json.dumps(value, default=plain))
    if arrays:
        packet.numbers = floats(np.concatenate(arrays))
    return packet


def unpack(packet: InternalPacket) -> Any:
    """Arrays come back as floats, and lists as tuples."""
    numbers, used = np.asarray(packet.numbers), 0

    def built(data: dict[str, Any]) -> Any:
        nonlocal used
        if "@shape" in data:
            first, used = used, used + math.prod(data["@shape"])
            return numbers[first:used].reshape(data["@shape"])
        name = data.pop("@type", None)
        values = {key: tuple(v) if isinstance(v, list) else v for key, v in data.items()}
        return _dataclass(name)(**values) if name else values

    try:
        return json.loads(packet.text, object_hook=built)
    except (ValueError, TypeError, LookupError, AttributeError) as error:
        raise PoseDmpError(
            f"a private message is not understood ({error}); are all nodes of one release?"
        ) from error


def _dataclass(name: str) -> Any:
    module, _, kind = name.rpartition(".")
    found = getattr(sys.modules[f"pose_dmp_ros.{module}"], kind)
    if not (module.startswith(_PLAIN_PACKAGES) and is_dataclass(found)):
        raise TypeError(f"{name} is not sent")
    return found
