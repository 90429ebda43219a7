"""What can be seen in a table of bare numbers: its clock, and which columns belong together."""

from collections.abc import Collection, Iterator
from itertools import groupby

import numpy as np

from .....geometry.quaternion import Array, norm
from .....learning.recording import MAX_DURATION
from ..evidence.derivatives import Derivatives, Places
from ..vectors import are_quaternions

_ROWS = 5000  # that tell a clock, a quaternion or a matrix
_MOST_POSITIONS = 3  # that are tried with one quaternion
_SINCE_1970 = 1e9  # s
_EVEN, _ROUGHLY_EVEN = 1.2, 3.0  # a clock's fastest pace, over its slowest


class Survey:
    def __init__(self, values: Array) -> None:
        self.values, self.width = values[:_ROWS], values.shape[1]
        self._derivatives = Derivatives(values)
        self._whole = whole = self.values[np.isfinite(self.values).all(axis=1)]
        self.first_clock = _leading_clock(whole)
        self.clock = dict(enumerate(self.first_clock))
        # Clocks and counters stand between the groups of three, wherever they are.
        self._ticks = {i for i, x in enumerate(whole.T) if _advances(x) and _is_steady(x, _EVEN)}
        timers = sorted(i for i in self._ticks if (np.diff(whole[:, i]) != 1).any())
        self._sure = (
            self.first_clock != ["t"]
            or whole[0, 0] > _SINCE_1970
            or _is_steady(whole[:, 0], _ROUGHLY_EVEN)
        )
        if timers and not (self._sure and {"t", "sec"} & set(self.first_clock)):
            self.clock, self._sure = {timers[0]: "t"}, True

    def quaternions(self, tolerance: float) -> list[int]:
        """Where they start. Beside a column of zeros, three parts of one may pass for a whole."""
        fours = {i: self.values[:, i : i + 4] for i in range(self.width - 3)}
        off = {
            i: np.nanmean(np.abs(norm(four) - 1)) + 1e-9
            for i, four in fours.items()
            if are_quaternions(four, tolerance)
        }
        return [i for i in off if not any(abs(i - j) < 4 and 3 * off[j] < off[i] for j in off)]

    def positions_beside(self, turn: int) -> list[Places]:
        """For a quaternion that starts at `turn`, the nearest first. A rate leads to its source."""
        own = range(turn, turn + 4)
        for stride in (2, 3):  # x, vx, y, vy, z, vz
            last = range(turn - 1 - 2 * stride, turn, stride)
            if last[0] > 0 and (root := self._derivatives.root_of(last))[0] == last[0] - stride + 1:
                return [root]
        for apart in self._separators():
            free = set(range(self.width)) - apart - set(own)
            triples = [tuple(range(start, start + 3)) for start in (turn - 3, turn + 4)]
            triples += [triple for tiling in self._tilings({*apart, *own}) for triple in tiling]
            roots = (self._derivatives.root_of(each) for each in triples if free.issuperset(each))
            if found := [root for root in dict.fromkeys(roots) if free.issuperset(root)]:
                return list(filter(self._moves, found))[:_MOST_POSITIONS] or found[:1]
        return []

    def positions_and_angles(self) -> Iterator[list[Places]]:
        """The first two groups of three that are no rates, or only a position."""
        for apart in self._separators():
            tilings = self._tilings(apart)
            for tiling in tilings:
                triples = [each for each in tiling if not self._derivatives.source_of(each)]
                # A tool may keep its place or its orientation, but few do.
                yield sorted(sorted(triples, key=lambda each: not self._moves(each))[:2])
                if len(moving := list(filter(self._moves, triples))) == 1:
                    yield moving
            if any(tilings):
                return

    def _separators(self) -> list[set[int]]:
        """The likeliest first. A position that grows steadily looks like a clock."""
        clock = set(self.clock)
        if not self._sure and (self.width - len(self._ticks)) % 3 == 0:
            clock = set()
        return [clock | self._ticks, set(self.clock), set()]

    def _tilings(self, apart: Collection[int]) -> list[list[Places]]:
        """Columns of zeros may be padding, or axes that are not used."""
        zeros = np.flatnonzero(~self._whole.any(axis=0))
        ways = [self._runs(apart), self._runs({*apart, *zeros})]
        ways.sort(key=lambda runs: sum(len(run) % 3 for run in runs))
        return [
            [tuple(run[i : i + 3]) for run in runs for i in range(0, len(run) - 2, 3)]
            for runs in ways[: 1 + any(len(run) % 3 for run in ways[0])]
        ]

    def _runs(self, apart: Collection[int]) -> list[list[int]]:
        groups = groupby(range(self.width), key=lambda place: place in apart)
        return [list(places) for is_apart, places in groups if not is_apart]

    def _moves(self, places: Places) -> bool:
        """By more than it jitters."""
        values = self._whole[:, places]
        if len(values) < 3:
            return False
        return bool(norm(values.std(axis=0)) > np.median(norm(np.diff(values, axis=0))))


def _leading_clock(values: Array) -> list[str]:
    """The names of the first columns, if they look like times."""
    if len(values) < 2 or values.shape[1] < 2:
        return []
    whole = not (values[:, :2] % 1).any() and (values[:, 1] >= 0).all()
    if whole and 1e6 < values[:, 1].max() < 1e9 and _advances(values[:, 0] + values[:, 1] * 1e-9):
        return ["sec", "nanosec"]
    if not _advances(values[:, 0]):
        if values[:, 0].min() < _SINCE_1970:
            return []
        # A date that was printed with too few digits stands still, or leaps.
        return ["t" if 0 < np.ptp(values[:, 0]) <= MAX_DURATION else "_"]
    counts_rows = (np.diff(values[:, 0]) == 1).all()
    if counts_rows:
        is_time = _advances(values[:, 1]) and _is_steady(values[:, 1], _ROUGHLY_EVEN)
        return ["_", "t"] if is_time else ["_"]
    return ["t"]


def _advances(times: Array) -> bool:
    steps = np.diff(times)
    return bool(steps.size and np.mean(steps > 0) > 0.5 and np.mean(steps < 0) < 0.02)


def _is_steady(times: Array, most: float) -> bool:
    """A position that only grows looks like a clock, but it speeds up and slows down."""
    steps = np.diff(times)
    paces = sorted(part.mean() for part in np.array_split(steps, min(len(steps), 10)))
    return len(paces) < 10 or bool(paces[-2] < most * paces[1])
