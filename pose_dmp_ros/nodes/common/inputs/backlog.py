"""A fast topic that is read only now and then, at no cost to the executor in between."""

import time
from collections.abc import Iterator
from typing import NamedTuple

from rclpy.node import Node

from .polling import Inbox, best_effort

_POLL = 0.005  # s


class Batch(NamedTuple):
    messages: list[bytes]  # oldest first
    since: float  # none arrived before this time of `time.monotonic`
    complete: bool  # none was pushed out of the queue


class Backlog:
    """For one thread at a time."""

    def __init__(self, node: Node, kind: type, topic: str, depth: int) -> None:
        self._depth, self._emptied = depth, time.monotonic()
        self._inbox = Inbox(node, kind, topic, best_effort(depth))
        self.topic = self._inbox.topic

    def take(self) -> Batch:
        """What has come since the last call."""
        since, self._emptied = self._emptied, time.monotonic()
        messages: list[bytes] = []
        # Bounded, since a flood may come faster than it is taken.
        while len(messages) < 2 * self._depth and (data := self._inbox.take()):
            messages.append(data)
        return Batch(messages, since, len(messages) < self._depth)


def attempts(patience: float) -> Iterator[bool]:
    """For a polling loop. Yields whether this attempt is the last."""
    deadline = time.monotonic() + patience
    while time.monotonic() < deadline:
        yield False
        time.sleep(_POLL)
    yield True
