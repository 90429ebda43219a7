"""Primitives and tasks from the library node, for threads other than the executor's.

A primitive comes in small pieces, so that no other thread waits for it, and is kept until its file
changes.
"""

import threading
import time
import warnings
from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
from rclpy.node import Node
from rclpy.task import Future

from ...errors import PoseDmpWarning
from ...faults import Code, Fault
from ...learning.primitive import Primitive
from ...srv import InternalLibrary
from .calls import wait_for
from .messages.primitives import primitive_from_numbers
from .private_names import LIBRARY

_PATIENCE = 6.0  # s without a sign of the library
_AGAIN = 1.0  # s; a request is lost if it is sent just as the library starts
_POLL = 0.005  # s
_MOST_KEPT = 40_000_000  # numbers

Interrupt = Callable[[], None]  # raises when the caller has given up
Request: TypeAlias = InternalLibrary.Request


class _Kept(NamedTuple):
    version: str
    size: int
    primitive: Primitive
    warning: str


class LibraryLink:
    """Its methods block, and several threads may call them at once."""

    def __init__(self, node: Node) -> None:
        self._client = node.create_client(InternalLibrary, LIBRARY)
        self._lock = threading.Lock()
        self._kept: dict[str, _Kept] = {}  # the longest unused first

    def primitives(self, ids: Sequence[str], interrupt: Interrupt) -> list[Primitive]:
        found = {id: self._fetch(id, interrupt) for id in dict.fromkeys(ids)}
        for id, kept in found.items():
            if kept.warning:
                warnings.warn(f"{id}: {kept.warning}", PoseDmpWarning, stacklevel=2)
        return [found[id].primitive for id in ids]

    def task_text(self, name: str, interrupt: Interrupt) -> str:
        request = Request(command=Request.GET_TASK, name=name)
        return self._ask(request, Code.INVALID_GOAL, interrupt).text

    def save_task(self, name: str, text: str, force: bool, interrupt: Interrupt) -> None:
        request = Request(command=Request.SAVE_TASK, name=name, text=text, force=force)
        self._ask(request, Code.INVALID_GOAL, interrupt)

    def _fetch(self, id: str, interrupt: Interrupt) -> _Kept:
        kept = self._kept.get(id)
        request = Request(command=Request.GET_PRIMITIVE, name=id)
        if kept:
            request.version, request.offset = kept.version, kept.size
        while True:
            reply = self._ask(request, Code.UNKNOWN_PRIMITIVE, interrupt)
            if reply.loading:
                continue
            if kept and reply.version == kept.version:
                return self._keep(id, kept)
            if reply.version != request.version:
                head, numbers = reply, np.empty(reply.size)
                request.version, request.offset = reply.version, 0
            numbers[request.offset : request.offset + len(reply.numbers)] = reply.numbers
            request.offset += len(reply.numbers)
            if request.offset == reply.size:
                primitive = primitive_from_numbers(head.info, head.stiffness, numbers)
                return self._keep(id, _Kept(head.version, head.size, primitive, head.info.warning))

    def _keep(self, id: str, kept: _Kept) -> _Kept:
        with self._lock:
            self._kept.pop(id, None)
            self._kept[id] = kept
            size = sum(each.size for each in self._kept.values())
            while size > _MOST_KEPT:
                size -= self._kept.pop(next(iter(self._kept))).size
        return kept

    def _ask(self, request: Request, code: Code, interrupt: Interrupt) -> InternalLibrary.Response:
        deadline, again = time.monotonic() + _PATIENCE, 0.0
        sent: list[Future] = []
        try:
            while not (reply := next((each.result() for each in sent if each.done()), None)):
                interrupt()
                if (now := time.monotonic()) > deadline:
                    raise Fault(
                        Code.NODE_LOST,
                        f"the primitive_library did not answer within {_PATIENCE:g} s; "
                        "is it running?",
                    )
                if now >= again and self._client.service_is_ready():
                    again = now + _AGAIN
                    sent.append(self._client.call_async(request))
                if sent:
                    wait_for(sent[-1], _POLL)
                else:
                    time.sleep(_POLL)
        finally:
            for each in sent:
                self._client.remove_pending_request(each)
        if not reply.success:
            raise Fault(code, reply.message)
        return reply
