"""The rigid motions along steps that were shown in one go, from object to object."""

import math
from itertools import pairwise, takewhile

import numpy as np

from ...errors import PoseDmpError
from ...geometry import pose
from ...geometry.carrying import Carry, Key, blend_keys
from ...geometry.path import Path
from ...geometry.quaternion import Array
from ...learning.objects import FIXED
from ...tasks.task import Task
from ...world.world import World
from ..plan import Visit
from ..steps.bending import Site
from .approaches import CORES, SHORTEST_GAP, Approach, Distances
from .locating import END, Moment
from .placements import carries_of

_SAMPLING = 0.01  # s
_ROUNDING = 1e-6  # s
_SAME_MOTION = (0.0005, 0.005)  # m, rad
_SHORTEST_ABSENCE = 1.0  # s
_SHORTEST_OVERRIDE = 1.0  # s in which another goal grows


class Stretch:
    def __init__(self, task: Task, world: World, steps: list[int], known: dict) -> None:
        """`known` keeps what the demonstrations alone decide, for the next round of a group."""
        self._steps, first = steps, task.steps[steps[0]]
        self._primitives = [shown for index in steps if (shown := task.steps[index].shown)]
        self._anchors = self._primitives[0].anchors
        self._carries = carries_of(self._primitives[0], first, task, world)
        grips = [_grips_after(task, index) for index in steps]
        key = (*self._primitives, *grips)
        if key not in known:
            known[key] = self._as_shown(task.object_radius, grips)
        self._shown, self.path, self.bounds, self._distances, self.approaches = known[key]

    def _as_shown(self, radius: float, grips: list[bool]) -> tuple:
        shown = [self._primitives[0].path()]
        for primitive in self._primitives[1:]:
            shown.append(primitive.path(shown[-1].poses(math.inf)))
        path, bounds = Path.joined(shown), np.cumsum([0.0, *(each.duration for each in shown)])
        times = np.linspace(0.0, bounds[-1], math.ceil(bounds[-1] / _SAMPLING) + 1)
        centres = np.reshape([anchor.position for anchor in self._anchors], (-1, 3))
        distances = Distances(times, path.poses(times)[:, :3], centres, radius)
        approaches = distances.approaches(bounds[1:][grips]) if self._anchors else []
        return shown, path, bounds, distances, approaches

    def moment(self, time: float) -> Moment:
        index = int(np.searchsorted(self.bounds[1:-1], time - _ROUNDING))
        at_end = time > self.bounds[index + 1] - _ROUNDING
        return self._steps[index], END if at_end else time - self.bounds[index]

    def moved_start(self) -> Array:
        start = self._primitives[0].start
        if not self._distances.starts_near():
            return start
        return self._carries[self.approaches[0].anchor].of(start)

    def follow(self, start: Array | None) -> tuple[list[Key], list[Visit]]:
        """From object to object. `start` is the motion's, if this stretch is its first."""
        before = self.approaches[0]
        carry, since = self._carries[before.anchor], self._distances.zone(before)[0]
        keys = [(0.0, carry)]
        if self._distances.starts_near():
            since = 0.0
        elif start is not None and not self._starts_with(carry, start):
            since = min(max(since, SHORTEST_GAP), float(self._distances.times[before.sample]))
            keys = blend_keys(self.path, (0.0, carry.stilled()), (since, carry), self.bounds)
        visits, held = [], {self._name(before)}
        for after in self.approaches[1:]:
            following = self._carries[after.anchor]
            if self._name(after) in held:
                pass
            elif window := self._distances.blend(before, after):
                leaving, entering = window
                visits.append(Visit(_objects(held), since, leaving))
                keys += blend_keys(self.path, (leaving, carry), (entering, following), self.bounds)
                carry, since, held = following, entering, {self._name(after)}
            else:
                self._require_agreement(carry, before, after)
                held.add(self._name(after))
            before = after
        return keys, [*visits, Visit(_objects(held), since, float(self.bounds[-1]))]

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

    def apart(self, visit: Visit) -> list[Visit]:
        """Cut where the tool goes away from its object and comes back, as in a repeated task."""
        inside = (
            each
            for each in self.approaches
            if visit.start <= self._distances.times[each.sample] <= visit.end
        )
        edges = [visit.start]
        for (_, leaving), (entering, _) in pairwise(map(self._distances.zone, inside)):
            if len(visit.names) == 1 and entering - leaving >= _SHORTEST_ABSENCE:
                edges += [leaving, entering]
        edges.append(visit.end)
        return [Visit(visit.names, *span) for span in zip(edges[::2], edges[1::2], strict=True)]

    def _starts_with(self, carry: Carry, start: Array) -> bool:
        """Whether the start has moved with the first object, rather than stayed."""
        shown = self.path.poses(0.0)
        gaps = pose.sizes(pose.difference(np.array([carry.of(shown), shown]), start)) @ pose.METRES
        return bool(gaps[0] <= gaps[1] / 4 + 1e-9)

    def _name(self, approach: Approach) -> str:
        return self._anchors[approach.anchor].object

    def _require_agreement(self, carry: Carry, before: Approach, after: Approach) -> None:
        time = self._distances.times[after.sample]
        shown = self.path.poses(time)
        gap = pose.sizes(pose.difference(carry.of(shown), self._carries[after.anchor].of(shown)))
        if (gap > _SAME_MOTION).any():
            primitive = self._primitives[np.searchsorted(self.bounds[1:-1], time)]
            *one, other = map(repr, _objects({self._name(before), self._name(after)}))
            both = f"the objects {one[0]}" if one else "a place that stays put"
            raise PoseDmpError(
                f"{primitive.name!r} comes nearest to {both} and {other} at the "
                f"same moment, and their moves differ by {gap[0]:.3f} m and {gap[1]:.2f} rad "
                "there; move them together, or leave one outside with a smaller object radius"
            )


def _objects(names: set[str]) -> tuple[str, ...]:
    return tuple(sorted(names - {FIXED}))


def _grips_after(task: Task, index: int) -> bool:
    """At the step's end, or in a step of its own before the arm moves on."""
    later = (task.steps[each] for each in range(index + 1, len(task.steps)))
    steps = (task.steps[index], *takewhile(lambda step: not step.moves, later))
    return any(step.gripper_value is not None for step in steps)
