"""Send a goal whose life depends on this process, and keep tasks in the library."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from ..client import SequenceClient
from ..common.library_link import LibraryLink
from .connection import SEQUENCER, Connection
from .teaching import library_contents


class Runner:
    def __init__(self, connection: Connection, timeout: float) -> None:
        self._connection, self._timeout = connection, timeout
        self._library = LibraryLink(connection.node)

    def send(
        self,
        ids: Sequence[str],
        options: Mapping[str, Any],
        plan_only: bool,
        on_feedback: Callable[[Any], object],
    ) -> Any:
        """Any exception meanwhile cancels the goal, and leaves here once the arm stands."""
        self._connection.parameters(SEQUENCER)  # the client would wait for it as long as for a plan
        with SequenceClient(self._connection.node, timeout=self._timeout) as client:
            if plan_only:
                return client.plan(ids, **options)
            return client.execute(ids, on_feedback=on_feedback, **options)

    def task_names(self) -> list[str]:
        return library_contents(self._connection).tasks

    def task_text(self, name: str) -> str:
        return self._library.task_text(name, lambda: None)

    def save_task(self, name: str, text: str, force: bool) -> None:
        self._library.save_task(name, text, force, lambda: None)
