"""Find where the parts come near something. Boxes around both rule out most pairs at once."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ....geometry.quaternion import Array, norm
from ....world.solids import Distance, Ruler, Solid
from .parts import TIP, Part, Role
from .rules import FROM_ITSELF, Rules
from .samples import Samples
from .stands import Stand

SPACING = 0.004  # m of the way between the samples of a check
_LINKS_APART = 3  # nearer ones overlap at their joints, or their limits keep them apart


class Track:
    """A part at each sample. It is there at those that are `present`."""

    def __init__(self, part: Part, frames: Array, swung: int = 0, present: Any = True) -> None:
        self.part, self.swung, self.present = part, swung, present
        self.axes, self.origins = frames[:, :3, :3], frames[:, :3, 3]
        self.middles = self.axes @ part.solid.middle + self.origins
        extents = np.abs(self.axes) @ part.solid.half
        self.low, self.high = self.middles - extents, self.middles + extents

    @cached_property
    def travel(self) -> Array:
        """At least how far any of its points has come."""
        turns = norm(np.diff(self.axes, axis=0).swapaxes(1, 2)) @ self.part.solid.half
        return np.cumsum(np.append(0.0, norm(np.diff(self.middles, axis=0)) + turns))

    def least_from(self, which: Any, axes: Array, middles: Array, halves: Array) -> Array:
        """A lower bound on the distances (samples, boxes) from boxes."""
        inward = axes.swapaxes(-1, -2)
        extents = np.abs(inward @ self.axes[which, None]) @ self.part.solid.half
        offsets = (inward @ (self.middles[which, None] - middles)[..., None])[..., 0]
        gaps = np.abs(offsets) - extents - halves
        return np.where(gaps.max(axis=-1) > 0, norm(np.maximum(gaps, 0.0)), -np.inf)


class Gap(NamedTuple):
    sample: int
    time: float
    part: Part
    swung: int  # 1 or 2 with the elbow at one of its margins, or else 0
    other: Stand | Part
    solid: int  # which of the other's
    distance: Distance
    needed: float
    through: bool = False  # it has come out on the other side

    @property
    def lack(self) -> float:
        return self.needed - self.distance.metres

    @property
    def pair(self) -> tuple[str, Stand | str]:
        return self.part.name, self.other if isinstance(self.other, Stand) else self.other.name


class Sweep:
    def __init__(
        self, tracks: list[Track], samples: Samples, links: int, rules: Rules, ruler: Ruler
    ) -> None:
        """`links` is the number of the last frame."""
        self._tracks, self._samples, self._links = tracks, samples, links
        self._rules, self._ruler = rules, ruler
        self._low, self._high = (np.array([getattr(t, n) for t in tracks]) for n in ("low", "high"))

    def gaps(self, stands: list[Stand], more: float) -> list[Gap]:
        """Those that are narrower than they need to be, plus `more`."""
        low, high = self._low.min(axis=(0, 1)), self._high.max(axis=(0, 1))
        found = list(self._within_the_arm(more))
        for stand in stands:
            reach = max(self._rules.most(stand), SPACING) + more
            if np.maximum(stand.bounds[0] - high, low - stand.bounds[1]).max() < reach:
                found += self._from(stand, reach, more)
        return found

    def _from(self, stand: Stand, reach: float, more: float) -> Iterator[Gap]:
        times, (low, high) = self._samples.times, stand.bounds
        near = np.maximum(low - self._high, self._low - high).max(axis=-1) < reach
        near &= (stand.start <= times) & (times <= stand.end)
        for row in np.flatnonzero(near.any(axis=1)):
            track = self._tracks[row]
            which = np.flatnonzero(near[row] & track.present)
            is_itself = track.part.role is Role.LOAD and track.part.name == repr(stand.body.name)
            if track.part.frame == 0 or is_itself or not len(which):
                continue
            least = track.least_from(which, stand.frames[:, :3, :3], *stand.boxes)
            if least.min() >= reach:
                continue
            needed = self._rules.needed(track.part, bool(track.swung), stand, self._samples)
            close = (least < (np.maximum(needed[which], SPACING) + more)[:, None]) & (
                needed[which] > -1
            )[:, None]
            for i in np.flatnonzero(close.any(axis=0)).tolist():
                rows, place = which[close[:, i]], stand.place(self._ruler, i)
                yield from self._measured(track, rows, stand, i, place, track.travel, needed, more)

    def _within_the_arm(self, more: float) -> Iterator[Gap]:
        own = [track for track in self._tracks if not track.swung]
        for link in (track for track in own if track.part.role is Role.LINK):
            for track in own:
                frame = self._links if track.part.frame == TIP else track.part.frame
                # A tool can reach back further than the link that it is fixed to.
                frame += track.part.role in (Role.TOOL, Role.LOAD)
                if frame - link.part.frame < _LINKS_APART or frame <= self._links - _LINKS_APART:
                    continue
                apart = np.maximum(link.low - track.high, track.low - link.high).max(axis=-1)
                which = np.flatnonzero((apart < FROM_ITSELF + more) & track.present)
                needed = self._rules.between(track.part, link.part)
                if not len(which) or needed < 0:
                    continue
                box = link.axes[which, None], link.middles[which, None], link.part.solid.half
                rows = which[track.least_from(which, *box)[:, 0] < needed + more]
                travel, each = track.travel + link.travel, np.full(len(apart), needed)
                yield from self._measured(track, rows, link.part, 0, link, travel, each, more)

    def _measured(
        self,
        track: Track,
        rows: np.ndarray,
        other: Stand | Part,
        index: int,
        place: Any,
        travel: Array,
        needed: Array,
        more: float,
    ) -> Iterator[Gap]:
        """A distance holds for the next samples too, until the part has used it up."""
        ruler, part, times = self._ruler, track.part, self._samples.times
        solid: Solid = other.solids[index] if isinstance(other, Stand) else other.solid
        known, before = -np.inf, None  # the last distance, plus the travel until then
        for row, gone, need in zip(
            rows.tolist(), travel[rows].tolist(), needed[rows].tolist(), strict=True
        ):
            if known - gone >= max(need, SPACING) + more:
                continue
            at = ruler.place(track.axes[row], track.origins[row])
            there = (
                ruler.place(place.axes[row], place.origins[row])
                if isinstance(place, Track)
                else place
            )
            metres = ruler.metres(part.solid, at, solid, there)
            known = metres + gone
            if metres >= max(need, SPACING) + more:
                continue
            gap = Gap(row, float(times[row]), part, track.swung, other, index, ruler.latest(), need)
            if before and row - before.sample <= 2 and metres < SPACING:
                gap = gap._replace(through=_came_through(before, gap, track.axes[row]))
            before = gap if gap.distance.normal.any() else before
            if metres < need + more or gap.through:
                yield gap


def _came_through(before: Gap, gap: Gap, axes: Array) -> bool:
    """A small tool never gets deep into a thin wall that it may touch, but it changes sides."""
    if before.distance.normal @ gap.distance.normal > -0.9:
        return False
    thickness = np.ptp(gap.part.points @ (gap.distance.normal @ axes))
    return bool(thickness + before.distance.metres + gap.distance.metres <= 2 * SPACING)
