"""Messages out of bytes, by the definitions that the bag carries."""

from collections.abc import Callable
from functools import cache, partial
from typing import Any

from ....extras import import_extra
from .storage.records import Topic

_IDL_PARTS = "=" * 80 + "\nIDL: "


class Decoder:
    def __init__(self) -> None:
        self._typesys = import_extra("rosbags.typesys", "bags")
        self._decoder = cache(self._new_decoder)
        # Bags from Humble and before carry no message definitions.
        self._standard = cache(
            partial(self._typesys.get_typestore, self._typesys.Stores.ROS2_HUMBLE)
        )

    def decode(self, topic: Topic, data: bytes) -> Any:
        return self._decoder(topic.msgtype, topic.definition, topic.encoding)(data)

    def _new_decoder(self, msgtype: str, definition: str, encoding: str) -> Callable[[bytes], Any]:
        msgtype = full_name(msgtype)
        if encoding not in ("ros1", "cdr"):
            raise ValueError(f"its encoding is {encoding!r}")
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
        if not definition.startswith(_IDL_PARTS):
            return self._typesys.get_types_from_msg(definition, msgtype)
        types = {}
        for part in definition.split(_IDL_PARTS)[1:]:
            types.update(self._typesys.get_types_from_idl(part.partition("\n")[2]))
        return types


def full_name(msgtype: str) -> str:
    """ROS 1 leaves out the "msg"."""
    return msgtype.replace("/", "/msg/") if msgtype.count("/") == 1 else msgtype
