"""When a demonstrated path belongs to which object.

An *approach* is a moment at which the tool is nearest to an object. Around it lies a *core* that
always moves with the object, and around that the *zone* within the radius, which does unless
another object needs the room.
"""

from bisect import bisect
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...geometry.quaternion import Array, norm
from ...geometry.series import runs
from ..steps.bending import Window

SHORTEST_GAP = 0.25  # s; objects with less between their zones are close together
CORES = (0.03, 0.01, 0.002)  # m around an approach; the widest that leaves room is used

_CLOSE_BLEND = 1.5  # s that a blend between close objects takes, if there is room
_SHORTEST_BLEND = 0.1  # s
_RETURN = 0.01  # m that the tool has to back off before a second approach counts
_AS_NEAR = 0.0005  # m
_LONG_STAY = 1.0  # s


class Approach(NamedTuple):
    sample: int
    anchor: int


class Distances:
    """From the tool to each anchor, over time. As a rule, an object has one, at its origin."""

    def __init__(self, times: Array, positions: Array, anchors: Array, radius: float) -> None:
        self.times, self._positions = times, positions
        self._metres = norm(positions - anchors[:, None])
        self._near = self._metres <= radius

    def approaches(self, grips: Array) -> list[Approach]:
        """In the order of time. At the times `grips`, the gripper works on the nearest object."""
        samples = np.searchsorted(self.times[:-1], grips - 1e-9).tolist()
        held = [self._nearest(sample) for sample in samples if self._near[:, sample].any()]
        found = sorted({*self._nearest_moments(), *held})
        for stay in self._stays():
            place = bisect(found, stay)
            row = [*found[:place][-1:], stay, *found[place : place + 1]]
            if all(a.anchor == b.anchor or self.blend(a, b) for a, b in pairwise(row)):
                found.insert(place, stay)
        return found

    def starts_near(self) -> bool:
        return bool(self._near[:, 0].any())

    def zone(self, approach: Approach) -> Window:
        """From the last sample before it to the first one after it."""
        return self._around(approach.sample, self._near[approach.anchor], beyond=1)

    def core(self, approach: Approach, width: float) -> Window:
        inside = norm(self._positions - self._positions[approach.sample]) <= width
        return self._around(approach.sample, inside & self._near[approach.anchor], beyond=0)

    def blend(self, before: Approach, after: Approach) -> Window | None:
        """When the motion passes from one object to the next; None if there is no time for it."""
        leaving, entering = self.zone(before)[1], self.zone(after)[0]
        if entering - leaving >= SHORTEST_GAP:
            return leaving, entering
        for width in CORES:
            earliest, latest = self.core(before, width)[1], self.core(after, width)[0]
            if latest - earliest >= _CLOSE_BLEND / 2:
                break
        if latest - earliest < _SHORTEST_BLEND:
            return None
        start, end = np.clip(sorted([leaving, entering]), earliest, latest)
        length = min(max(end - start, _CLOSE_BLEND), latest - earliest)
        start = max(min((start + end - length) / 2, latest - length), earliest)
        return float(start), float(start + length)

    def _nearest(self, sample: int) -> Approach:
        return Approach(sample, int(self._metres[:, sample].argmin()))

    def _nearest_moments(self) -> Iterator[Approach]:
        nearest = self._metres.argmin(axis=0)
        for index, (metres, near) in enumerate(zip(self._metres, self._near, strict=True)):
            dips = [first + dip for first, end in runs(near) for dip in dips_of(metres[first:end])]
            # Passing an object while another is nearer counts only if it is never passed closer.
            own = [dip for dip in dips if nearest[dip] == index]
            if dips and metres[own].min(initial=np.inf) > metres.min() + _AS_NEAR:
                own.append(int(metres.argmin()))
            yield from (Approach(sample, index) for sample in own)

    def _stays(self) -> Iterator[Approach]:
        """Other moments that belong to an object, if the approaches leave room for them."""
        if self.starts_near():
            yield self._nearest(0)
        alone = self._near & (self._near.sum(axis=0) == 1)
        for index, near in enumerate(alone):
            for first, end in runs(near):
                if self.times[end - 1] - self.times[first] > _LONG_STAY:
                    yield Approach((first + end) // 2, index)

    def _around(self, sample: int, inside: np.ndarray, beyond: int) -> Window:
        first, end = next(run for run in runs(inside) if run[1] > sample)
        samples = np.clip([first - beyond, end - 1 + beyond], 0, len(self.times) - 1)
        return float(self.times[samples[0]]), float(self.times[samples[1]])


def dips_of(metres: Array) -> list[int]:
    """The minima, without those that tremor makes."""
    dips: list[int] = []
    lowest, highest, falling = np.inf, 0.0, True
    for sample, value in enumerate(metres.tolist()):
        if falling and value < lowest:
            lowest, dips[-1:] = value, [sample]
        elif falling and value > lowest + _RETURN:
            falling, highest = False, value
        elif not falling and value < highest - _RETURN:
            falling, lowest = True, value
            dips.append(sample)
        highest = max(highest, value)
    return dips
