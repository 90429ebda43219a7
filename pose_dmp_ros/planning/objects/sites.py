"""Give each step the rigid motions of the objects that it passes."""

import math
import warnings
from dataclasses import dataclass, field

import numpy as np

from ...errors import PoseDmpError, PoseDmpWarning
from ...geometry import pose
from ...geometry.carrying import Carry, Key, blend_keys
from ...geometry.path import Path
from ...geometry.quaternion import Array
from ...learning.primitive import Primitive
from ..plan import Visit
from ..request import Request
from ..site import Site
from .approaches import CORES, SHORTEST_GAP, Approach, Distances
from .placements import placements_of

_SAMPLING = 0.01  # s
_SAME_PLACE = (0.02, 0.1)  # m, rad between one primitive's goal and the next one's start
_SAME_MOTION = (0.0005, 0.005)  # m, rad
_SHORTEST_OVERRIDE = 1.0  # s in which another goal grows


@dataclass
class Layout:
    sites: list[Site | None] = field(default_factory=list)  # None for a step far from objects
    visits: list[Visit] = field(default_factory=list)  # on the clock of the demonstrations in a row


def lay_out(request: Request, start: Array) -> Layout:
    if not any(primitive.objects for primitive in request.primitives):
        return Layout([None] * len(request.primitives))
    layout, clock = Layout(), 0.0
    for primitives in _stretches(request):
        stretch = _Stretch(primitives, request)
        if stretch.approaches:
            keys, visits = stretch.follow(None if layout.sites else start)
            layout.sites += stretch.sites(keys, visits)
        else:
            visits = [Visit((), end, end) for end in stretch.bounds[1:].tolist()]
            layout.sites += [None] * len(primitives)
        layout.visits += [Visit(names, clock + a, clock + b) for names, a, b in visits]
        clock += stretch.path.duration
    visited = {name for visit in layout.visits for name in visit.names}
    for name in sorted(set(request.objects) - visited):
        warnings.warn(
            f"the motion never comes within {request.options.object_radius:g} m of the object "
            f"{name!r}, so its pose changes nothing",
            PoseDmpWarning,
            stacklevel=2,
        )
    return layout


def _stretches(request: Request) -> list[list[Primitive]]:
    """Runs of steps that were shown one after the other, among the same objects."""
    stretches = [[request.primitives[0]]]
    for after in request.primitives[1:]:
        before = stretches[-1][-1]
        gap = pose.sizes(pose.difference(after.start, before.goal))
        alike = before.objects.keys() == after.objects.keys() and all(
            np.array_equal(shown, after.objects[name]) for name, shown in before.objects.items()
        )
        if alike and (gap <= _SAME_PLACE).all():
            stretches[-1].append(after)
        else:
            stretches.append([after])
    return stretches


class _Stretch:
    def __init__(self, primitives: list[Primitive], request: Request) -> None:
        self._primitives = primitives
        self._shown = [primitives[0].path()]
        for primitive in primitives[1:]:
            self._shown.append(primitive.path(self._shown[-1].poses(math.inf)))
        self.path = Path.joined(self._shown)
        self.bounds = np.cumsum([0.0, *(path.duration for path in self._shown)])

        self._objects = placements_of(primitives[0], request)
        self._carries = [Carry.of_object(each.shown, each.now) for each in self._objects]
        times = np.linspace(0.0, self.bounds[-1], math.ceil(self.bounds[-1] / _SAMPLING) + 1)
        centres = np.reshape([each.shown[:3] for each in self._objects], (-1, 3))
        radius = request.options.object_radius
        self._distances = Distances(times, self.path.poses(times)[:, :3], centres, radius)
        self.approaches = self._distances.approaches() if self._objects else []

    def follow(self, start: Array | None) -> tuple[list[Key], list[Visit]]:
        """From object to object. `start` is the motion's, if this stretch is its first."""
        before = self.approaches[0]
        carry, since = self._carries[before.object], self._distances.zone(before)[0]
        keys = [(0.0, carry)]
        if since > 0 and start is not None and not self._starts_with(carry, start):
            since = min(max(since, SHORTEST_GAP), float(self.bounds[-1]))
            keys = blend_keys(self.path, (0.0, carry.stilled()), (since, carry), self.bounds)
        visits, held = [], {before.object}
        for after in self.approaches[1:]:
            following = self._carries[after.object]
            if after.object in held:
                pass
            elif window := self._distances.blend(before, after):
                leaving = min(max(window[0], since), window[1] - _SAMPLING)
                visits.append(Visit(self._names(held), since, leaving))
                keys += blend_keys(self.path, (leaving, carry), (window[1], following), self.bounds)
                carry, since, held = following, window[1], {after.object}
            else:
                self._require_agreement(carry, before, after)
                held.add(after.object)
            before = after
        return keys, [*visits, Visit(self._names(held), since, float(self.bounds[-1]))]

    def sites(self, keys: list[Key], visits: list[Visit]) -> list[Site]:
        cores = np.array([self._distances.core(each, CORES[1]) for each in self.approaches])
        entries = np.append([visit.start for visit in visits], cores[:, 0])
        exits = np.append([visit.end for visit in visits], cores[:, 1])
        sites = []
        for shown, begin, end in zip(self._shown, self.bounds, self.bounds[1:], strict=False):
            own = [(0.0, [carry for time, carry in keys if time <= begin][-1])]
            own += [(min(t - begin, shown.duration), c) for t, c in keys if begin < t <= end]
            # Another start or goal leaves the work at the objects alone, as far as time allows.
            settled = entries[entries >= begin + SHORTEST_GAP].min(initial=end)
            free = exits[exits <= end - _SHORTEST_OVERRIDE].max(initial=begin)
            sites.append(Site(shown, own, min(settled - begin, shown.duration), free - begin))
        return sites

    def _starts_with(self, carry: Carry, start: Array) -> bool:
        """Whether the start has moved with the first object, rather than stayed."""
        shown = self.path.poses(0.0)
        gaps = pose.sizes(pose.difference(np.array([carry.of(shown), shown]), start)) @ pose.METRES
        return bool(gaps[0] <= gaps[1] / 4 + 1e-9)

    def _names(self, objects: set[int]) -> tuple[str, ...]:
        return tuple(self._objects[index].name for index in sorted(objects))

    def _require_agreement(self, carry: Carry, before: Approach, after: Approach) -> None:
        time = self._distances.times[after.sample]
        shown = self.path.poses(time)
        gap = pose.sizes(pose.difference(carry.of(shown), self._carries[after.object].of(shown)))
        if (gap > _SAME_MOTION).any():
            primitive = self._primitives[np.searchsorted(self.bounds[1:-1], time)]
            one, other = self._names({before.object, after.object})
            raise PoseDmpError(
                f"{primitive.name!r} comes nearest to the objects {one!r} and {other!r} at the "
                f"same moment, and their moves differ by {gap[0]:.3f} m and {gap[1]:.2f} rad "
                "there; move them together, or leave one outside with a smaller object radius"
            )
