"""The values of one topic or frame over time."""

from array import array
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ....geometry.quaternion import Array
from ....learning.recording import MIN_DURATION
from ..meaning.advice import ANY_RATE, Unclear
from ..meaning.contents import Notes

_HIGHEST_RATE = 5000.0  # Hz; messages that come faster were written in one go, not recorded


class Track:
    """In the order in which the bag got them, which need not be that of its file."""

    def __init__(self, width: int = 7) -> None:
        self.frames: set[str] = set()
        self._width = width
        self._stamps, self._received, self._values = array("q"), array("q"), array("d")

    def __len__(self) -> int:
        return len(self._received)

    def add(self, header: Any, received: int, values: Iterable[float]) -> None:
        if hasattr(header, "frame_id"):
            self.frames.add(header.frame_id)
        if hasattr(getattr(header, "stamp", None), "nanosec"):
            self._stamps.append(header.stamp.sec * 10**9 + header.stamp.nanosec)
        self._received.append(received)
        self._values.extend(values)

    def values(self) -> Array:
        return np.array(self._values).reshape(-1, self._width)[self._order()]

    def received(self) -> NDArray[np.int64]:
        return np.sort(np.array(self._received))

    def times(self, source: str, notes: Notes, any_rate: bool = False) -> NDArray[np.int64]:
        """Nanoseconds: the header stamps or, if those stand still, when the bag got each."""
        fault = "the messages have no stamps"
        if len(self._stamps) == len(self):
            stamps = np.array(self._stamps)[self._order()]
            if len(self) < 3 or np.ptp(stamps) > 0:
                return stamps
            fault = f"the header stamps are all {'equal' if stamps[0] else 'zero'}"
        span = np.ptp(self.received()) * 1e-9
        if not any_rate and span < max(MIN_DURATION, len(self) / _HIGHEST_RATE):
            raise Unclear(
                f"{source}: {fault} and the bag's {len(self)} poses span only {1000 * span:.3g} ms",
                [ANY_RATE],
            )
        if not any_rate:
            notes.append(f"{fault}; took the bag's own times")
        return self.received()

    def _order(self) -> NDArray[np.intp]:
        return np.argsort(np.array(self._received), kind="stable")
