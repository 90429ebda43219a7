"""What the gripper does in a demonstration: its values, and the events among them."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.ndimage import median_filter

from ..errors import PoseDmpError
from ..geometry.quaternion import Array

WIDEST = 0.3  # m
SMALLEST_EVENT = 0.003  # m
SHUT = 0.002  # m; fingers that end nearer than this hold nothing

_STEP = 0.01  # s
_SHORTEST_STATE = 0.1  # s; a value that is held for less is a bad reading
_LONGEST_HALT = 0.75  # s; fingers that go on the same way within this are still in one event
_PLAY = 0.001  # m that a reading may wander without the fingers moving


@dataclass(frozen=True)
class Grip:
    """The gripper during one primitive."""

    start: float  # its value as the primitive starts
    end: float | None  # the value that is set at the primitive's end, if any
    switch: bool  # the values are a command, 1 to close and 0 to open, and no width in m

    @property
    def closes(self) -> bool:
        """At the primitive's end."""
        return self.end is not None and (bool(self.end) if self.switch else self.end < self.start)


class Event(NamedTuple):
    time: float
    value: float


class Actions(NamedTuple):
    """The gripper during a whole recording."""

    start: float
    events: list[Event]
    switch: bool


def action_in_words(grip: Grip | None) -> str:
    """What happens at the primitive's end, or an empty string."""
    if grip is None or grip.end is None:
        return ""
    verb = "closes" if grip.closes else "opens"
    return verb if grip.switch else f"{verb} to {1000 * grip.end:.1f} mm"


def closes_on_nothing(grip: Grip | None) -> bool:
    return bool(grip and not grip.switch and grip.end is not None and grip.end < SHUT)


def checked_values(values: Array, label: str) -> Array:
    """Widths in m, or 0 and 1. A row without a value has the one before."""
    known = np.isfinite(values)
    if not known.any():
        raise PoseDmpError(f"{label}: the gripper has no value in any row")
    latest = np.maximum.accumulate(np.where(known, np.arange(len(values)), known.argmax()))
    values = values[latest]
    low, high = values.min(), values.max()
    if low > -SMALLEST_EVENT and high <= WIDEST:
        return np.maximum(values, 0.0)
    # A command that was filtered or interpolated passes through the values in between.
    if low >= 0 and high == 1 and np.mean(np.abs(values - values.round()) < 0.01) > 0.75:
        return values.round()
    raise PoseDmpError(
        f"{label}: the gripper's values run from {low:.4g} to {high:.4g}; they must be a width "
        f"in metres, up to {WIDEST:g}, or a command that is 1 to close and 0 to open"
    )


def held_at(times: Array, known_times: Array, values: Array) -> Array:
    """The latest value at each time, and the first one before there is any."""
    return values[np.maximum(np.searchsorted(known_times, times, "right") - 1, 0)]


def find_actions(times: Array, values: Array) -> Actions:
    switch = bool(np.isin(values, (0, 1)).all())
    grid = np.linspace(0.0, times[-1], math.ceil(times[-1] / _STEP) + 1)
    held, reach = held_at(grid, times, values), round(_SHORTEST_STATE / _STEP)
    # A first value that is gone at once is stale, but a last one is a command that counts.
    held[:reach] = np.sort(held[: 2 * reach + 1])[len(held[: 2 * reach + 1]) // 2]
    steady = median_filter(held, 2 * reach + 1, mode="nearest")

    strokes, halt = _strokes(steady), round(_LONGEST_HALT / _STEP)
    firsts = [first for first, _ in strokes] + [len(grid)]
    start = level = _middle(steady[: firsts[0]])
    events = []
    for (first, last), following in zip(strokes, firsts[1:], strict=True):
        value = _middle(steady[last : min(following, last + halt)])
        if abs(value - level) >= SMALLEST_EVENT:
            # The hand drifts meanwhile. Opening fingers let go at once; closing ones take longer.
            way = SMALLEST_EVENT if value > level else (level - value) / 2
            at = first + np.argmax(np.abs(steady[first : last + 1] - level) >= way)
            events.append(Event(float(grid[at]), value))
            level = value
    return Actions(start, events, switch)


def _strokes(values: Array) -> list[tuple[int, int]]:
    """The first and the last index of each run of steps in one direction."""
    strokes: list[tuple[int, int]] = []
    anchor, opening = values[0], False
    for i in np.flatnonzero(np.diff(values)) + 1:
        if abs(values[i] - anchor) > _PLAY:
            same_way = strokes and opening == (values[i] > anchor)
            goes_on = same_way and (i - strokes[-1][1]) * _STEP < _LONGEST_HALT
            strokes.append((strokes.pop()[0] if goes_on else i, i))
            anchor, opening = values[i], values[i] > anchor
    return strokes


def _middle(values: Array) -> float:
    """The median, as one of the values."""
    return float(np.sort(values)[len(values) // 2])
