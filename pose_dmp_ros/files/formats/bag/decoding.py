"""Messages out of bytes, by the definitions that the bag carries."""

import json
import re
from collections.abc import Callable
from functools import cache, partial
from types import SimpleNamespace
from typing import Any

from ....extras import import_extra
from .storage.records import Topic

_IDL = re.compile(r"^\s*module\s+\w+\s*\{", re.MULTILINE)
_IDL_PARTS = re.compile(r"^={80}\nIDL: .*\n", re.MULTILINE)
_DIRECTIVE = re.compile(r"^[ \t]*#.*", re.MULTILINE)  # what is included comes as a part of its own
_FRACTIONS = ("nanosec", "nsec", "nsecs", "nanos")


class Decoder:
    def __init__(self) -> None:
        self._typesys = import_extra("rosbags.typesys", "bags")
        self._decoder = cache(self._new_decoder)
        # Bags from Humble and before carry no message definitions.
        self._standard = cache(
            partial(self._typesys.get_typestore, self._typesys.Stores.ROS2_HUMBLE)
        )

    def decode(self, topic: Topic, data: bytes) -> Any:
        if topic.encoding == "json":
            return json.loads(data, object_hook=_as_in_ros)
        return self._decoder(topic.msgtype, topic.definition, topic.encoding)(data)

    def _new_decoder(self, msgtype: str, definition: str, encoding: str) -> Callable[[bytes], Any]:
        msgtype = full_name(msgtype)
        if encoding not in ("ros1", "cdr"):
            raise ValueError(f"its encoding is {encoding!r}; only ROS's and JSON are read")
        if definition.strip():
            store = self._typesys.get_typestore(self._typesys.Stores.EMPTY)
            store.register(self._types(msgtype, definition))
        elif msgtype not in (store := self._standard()).types:
            raise ValueError(
                "the bag has no definition of it; record with Iron or later, or as MCAP"
            )
        decode = store.deserialize_ros1 if encoding == "ros1" else store.deserialize_cdr
        return lambda data: decode(data, msgtype)

    def _types(self, msgtype: str, definition: str) -> dict:
        if not _IDL.search(definition):
            return self._typesys.get_types_from_msg(definition, msgtype)
        types = {}
        for part in filter(str.strip, _IDL_PARTS.split(definition)):
            types.update(self._typesys.get_types_from_idl(_DIRECTIVE.sub("", part)))
        # Some recorders leave out the included files, which are mostly standard ones.
        included = re.findall(r'#\s*include\s*["<](\S+)\.idl', definition)
        return types if types.keys() >= set(included) else {**self._standard().fielddefs, **types}


def full_name(msgtype: str) -> str:
    """ROS 1 leaves out the "msg", and IDL writes colons."""
    msgtype = msgtype.replace("::", "/")
    return msgtype.replace("/", "/msg/") if msgtype.count("/") == 1 else msgtype


def _as_in_ros(fields: dict[str, Any]) -> SimpleNamespace:
    """A JSON object, with times and headers as in ROS 2, also if ROS 1 or Foxglove wrote it."""
    fields = {key: value for key, value in fields.items() if value is not None}
    whole = fields.get("sec", fields.get("secs", fields.get("seconds")))
    fraction = next((fields[key] for key in _FRACTIONS if key in fields), None)
    if len(fields) == 2 and isinstance(whole, int) and isinstance(fraction, int):
        return SimpleNamespace(sec=whole, nanosec=fraction)
    frame = fields.get("frame_id", fields.get("parent_frame_id", ""))
    if "header" not in fields and (frame or hasattr(fields.get("timestamp"), "nanosec")):
        fields["header"] = SimpleNamespace(stamp=fields.get("timestamp"), frame_id=frame)
    return SimpleNamespace(**fields)
