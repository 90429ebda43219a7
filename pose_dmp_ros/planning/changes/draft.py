"""The stretch of a plan that a live change works on. All other pieces stay as they are.

A draft has its path at the pace that was first planned, and apart from that the slowing that
changes have needed since. So no change builds on the slowing of another. A bend starts and ends on
breaks, so the pieces do not multiply either.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...geometry.path import SHORTEST_PIECE, Path
from ...geometry.quaternion import Array
from ..plan import Plan
from ..steps.bending import Window
from ..timing.time_law import TimeLaw

_PIECE = 0.045  # s; short enough for the pace to follow a bend
_MOST_PIECES = 80  # in one zone
_ROUNDING = 1e-9  # s


@dataclass(frozen=True, eq=False)
class Draft:
    """Its own clock is that of `shape`."""

    plan: Plan
    pieces: slice  # of the plan's path, which it replaces
    times: Array  # of the shape's breaks, on the plan's clock
    shape: Path
    law: TimeLaw
    goals: Array
    bends: tuple[Window, ...] = ()  # where the shape has changed by more than a rigid motion

    @classmethod
    def of(cls, plan: Plan, zones: Sequence[Window]) -> "Draft":
        """From the first of the rising zones to the last, and finely cut in each."""
        path = plan.path
        first, last = path.pieces_at([zones[0][0], zones[-1][1] - _ROUNDING]).tolist()
        pieces, times = slice(first, last + 1), path.breaks[first : last + 2]
        slowing = _slowing(plan, pieces)
        law = TimeLaw(np.append(0.0, np.cumsum(slowing[:, 0])), slowing[:, 1:])
        shape = law.taken_off(Path(times - times[0], path.coefficients[pieces]))

        counts = np.ones(len(slowing))
        for start, end in zones:
            inside = (times[1:] > start) & (times[:-1] < end)
            counts[inside] = np.diff(times)[inside] / max(_PIECE, (end - start) / _MOST_PIECES)
        if (law.controls[0] != 1).any():
            counts[0] = 1  # it may be running, and its parts would not be quite the same curve
        return cls(plan, pieces, times, shape, law, plan.goals)._cut(counts)

    def finer(self, start: float, end: float, longest: float) -> "Draft":
        """With no longer pieces between two times of its own."""
        breaks = self.shape.breaks
        inside = (breaks[:-1] >= start) & (breaks[:-1] < end)
        return self._cut(np.where(inside, np.diff(breaks) / longest, 1))

    def _cut(self, counts: Array) -> "Draft":
        most = np.diff(self.shape.breaks) // (2 * SHORTEST_PIECE)
        parts = np.maximum(np.minimum(np.ceil(counts - 1e-6), most), 1).astype(int)
        law = self.law.subdivided(parts)
        shape = Path.between_states(law.path_breaks, *self.shape.piece_ends(law.path_breaks))
        times = self.times[0] + law.seconds_at(law.path_breaks)
        times[np.append(0, np.cumsum(parts))] = self.times
        return replace(self, times=times, shape=shape, law=law)

    def after(self, time: float) -> float:
        """The first break from a time of the plan on."""
        return float(self.shape.breaks[self.times[:-1].searchsorted(time - _ROUNDING)])

    def before(self, time: float) -> float:
        return float(self.shape.breaks[self.times[1:].searchsorted(time + _ROUNDING)])

    def within(self, window: Window) -> Window:
        """A window on its own clock, widened to breaks."""
        breaks = self.shape.breaks
        first = breaks[1:].searchsorted(window[0] + _ROUNDING)
        return float(breaks[first]), float(breaks[breaks[:-1].searchsorted(window[1] - _ROUNDING)])

    @property
    def vias(self) -> tuple[np.ndarray, Array]:
        """The steps that end in it, and when."""
        via_times = self.plan.via_times
        steps = np.flatnonzero((via_times > self.times[0]) & (via_times <= self.times[-1]))
        return steps, self.shape.breaks[self.times.searchsorted(via_times[steps])]

    @property
    def rests(self) -> Array:
        """The times at which it stands between two steps, or at an end."""
        times = np.union1d(self.vias[1], [self.after(self.plan.approach_time), 0.0])
        return times[np.abs(self.shape.states(times)[:, 1:]).max(axis=(1, 2)) < 1e-6]

    def spliced(self) -> tuple[Plan, Array]:
        """The plan with the draft in it; and the times of the draft's breaks there."""
        plan, part = self.plan, self.law.applied_to(self.shape)
        old, head, tail = plan.path, self.pieces.start, self.pieces.stop
        times, delays = self.times[0] + part.breaks, self.times[0] + part.breaks - self.times
        if np.abs(delays).max() < _ROUNDING:
            times, delays = self.times, np.zeros(len(times))
        path = Path(
            np.concatenate([old.breaks[:head], times, old.breaks[tail + 1 :] + delays[-1]]),
            np.concatenate([old.coefficients[:head], part.coefficients, old.coefficients[tail:]]),
        )
        own = np.column_stack([np.diff(self.shape.breaks), self.law.controls])
        slowing = np.vstack([_slowing(plan, slice(head)), own, _slowing(plan, slice(tail, None))])
        plan = plan.along(path, lambda at: at + np.interp(at, self.times, delays))
        return replace(plan, goals=self.goals, slowing=slowing), times


def _slowing(plan: Plan, pieces: slice) -> Array:
    if plan.slowing is not None:
        return plan.slowing[pieces]
    lengths = np.diff(plan.path.breaks)[pieces]
    return np.column_stack([lengths, np.ones((len(lengths), 3))])
