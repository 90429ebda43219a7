"""The library's end of a LibraryLink: each reply is prompt and small, however large the file."""

import secrets
import threading
from concurrent.futures import Future, wait
from weakref import WeakKeyDictionary

from ...errors import PoseDmpError
from ...files.library import Library
from ...learning.primitive import Primitive
from ...srv import InternalLibrary
from ..common.messages.conversions import floats
from ..common.messages.primitives import info_from_primitive, numbers_of

_PROMPT = 0.3  # s
_NUMBERS = 7500  # in a reply, which then fits into one datagram


class Delivery:
    def __init__(self, library: Library) -> None:
        self._library = library
        self._lock = threading.Lock()
        self._loading: dict[str, Future[tuple[Primitive, str]]] = {}
        self._versions: WeakKeyDictionary[Primitive, str] = WeakKeyDictionary()

    def serve(self, request: InternalLibrary.Request, response: InternalLibrary.Response) -> None:
        if request.command == request.GET_PRIMITIVE:
            self._send_primitive(request, response)
        elif request.command == request.GET_TASK:
            response.text = self._library.task_text(request.name)
        elif request.command == request.SAVE_TASK:
            self._save_task(request.name, request.text, request.force)
        else:
            raise PoseDmpError("unknown command; are all nodes of the same release?")

    def _save_task(self, name: str, text: str, force: bool) -> None:
        """A request whose reply was lost comes again."""
        if force or name not in self._library.task_names() or self._library.task_text(name) != text:
            self._library.save_task(name, text, force)

    def _send_primitive(
        self, request: InternalLibrary.Request, response: InternalLibrary.Response
    ) -> None:
        loaded = self._load(request.name)
        response.loading = bool(wait([loaded], _PROMPT).not_done)
        if response.loading:
            return
        primitive, warning = loaded.result()
        with self._lock:
            response.version = self._versions.setdefault(primitive, secrets.token_hex(8))
        first = request.offset if request.version == response.version else 0
        numbers, response.size = numbers_of(primitive, first, _NUMBERS)
        response.numbers = floats(numbers)
        if not first:
            response.info = info_from_primitive(primitive, warning)
            response.stiffness = float(primitive.stiffness)

    def _load(self, id: str) -> "Future[tuple[Primitive, str]]":
        """One thread loads a file, however often it is asked for meanwhile."""

        def load() -> None:
            try:
                loaded.set_result((self._library.get(id), self._library.summary(id).warning))
            except Exception as error:
                loaded.set_exception(error)
            finally:
                with self._lock:
                    del self._loading[id]

        with self._lock:
            if (known := self._loading.get(id)) is not None:
                return known
            loaded = self._loading[id] = Future()
        threading.Thread(target=load, daemon=True).start()
        return loaded
