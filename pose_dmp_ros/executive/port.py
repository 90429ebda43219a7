"""The executive's time, and its commands and their answers.

Its parts are coroutines that all run in `Executive.step`. Each goes on until it awaits `turn()`.
"""

import types
from collections.abc import Callable, Coroutine, Generator
from typing import Any

from . import times
from .commands import Call, Command, Drop
from .events import Accepted, Answered

Interrupt = Callable[[], None]  # raises the Fault for which a wait has to end


@types.coroutine
def turn() -> Generator[None, None, None]:
    """Go on in the next step."""
    yield


def advance(coroutine: Coroutine[None, None, None]) -> bool:
    """Let it run until it waits. Returns whether it has ended."""
    try:
        coroutine.send(None)
    except StopIteration:
        return True
    return False


def go_on() -> None:
    """The `Interrupt` of a wait that nothing may end."""


class Port:
    def __init__(self) -> None:
        self.now = 0.0
        self.awake = 0.0  # a clock that stands while we are frozen, so that nobody else is blamed
        self.thawed = -float("inf")
        self.accepted: set[Call] = set()
        self._stepped = False
        self._commands: list[Command] = []
        self._answers: dict[Call, Answered | None] = {}

    def set_time(self, now: float) -> None:
        gap = now - self.now if self._stepped else 0.0
        if gap > times.FREEZE:
            self.thawed = now
        self.now, self.awake, self._stepped = now, self.awake + min(gap, times.FREEZE), True

    def send(self, command: Command) -> None:
        self._commands.append(command)
        if isinstance(command, Call):
            self._answers[command] = None

    def take_commands(self) -> list[Command]:
        commands, self._commands = self._commands, []
        return commands

    def note(self, event: Answered | Accepted) -> None:
        if event.call in self._answers:
            if isinstance(event, Accepted):
                self.accepted.add(event.call)
            else:
                self._answers[event.call] = event

    def answer_to(self, call: Call) -> Answered | None:
        return self._answers.get(call)

    def close(self, call: Call) -> None:
        self.accepted.discard(call)
        if call in self._answers and self._answers.pop(call) is None:
            self._commands.append(Drop(call))

    async def call(
        self, call: Call, interrupt: Interrupt = go_on, warnings: list[str] | None = None
    ) -> Any:
        self.send(call)
        try:
            while (answer := self.answer_to(call)) is None:
                interrupt()
                await turn()
        finally:
            self.close(call)
        if warnings is not None:
            warnings += answer.warnings
        if answer.error:
            raise answer.error
        return answer.value

    async def sleep(self, seconds: float, interrupt: Interrupt = go_on) -> None:
        end = self.now + seconds
        while self.now < end:
            interrupt()
            await turn()
