"""Bridge: two quintics replace the slow ends around a via point, and cross it in motion."""

import warnings
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from ...errors import PoseDmpWarning
from ...geometry import pose
from ...geometry.path import Path
from ...geometry.quaternion import Array
from ...tasks.task import Task
from ...world.limits import Limits
from ...world.world import World
from ..steps.placing import PlacedStep
from .bridge_search import Half, HalfSearch
from .crossing import chosen_twist

_SPEED_LEVELS = (0.0, 0.15, 0.35, 0.65, 1.0)  # shares of the fastest crossing that are tried


def join(steps: Sequence[PlacedStep], task: Task, world: World) -> list[Path]:
    junctions = [
        _junction(before, after, task, world.planning_limits) for before, after in pairwise(steps)
    ]
    departures = [None, *(departure for _, departure in junctions)]
    arrivals = [*(arrival for arrival, _ in junctions), None]
    return [_splice(*parts) for parts in zip(departures, steps, arrivals, strict=True)]


def _junction(
    before: PlacedStep, after: PlacedStep, task: Task, limits: Limits
) -> tuple[Half, Half]:
    arrival = HalfSearch(before.path, task, limits, arriving=True)
    departure = HalfSearch(after.path, task, limits, arriving=False)
    twist = chosen_twist(before, after, task.crossing_speed)
    if twist is not None:
        rate = pose.rate_from_twist(before.goal, twist)
        halves = arrival.best_effort(rate), departure.best_effort(rate)
        if not all(half.within_tolerance for half in halves):
            warnings.warn(
                f"at the chosen crossing velocity, the bridge after {before.primitive.name!r} "
                "does not keep within the path tolerance",
                PoseDmpWarning,
                stacklevel=2,
            )
        return halves

    fastest = _fastest_rate(arrival, departure, before.goal)
    best = arrival.unbridged(), departure.unbridged()
    for level in _SPEED_LEVELS if fastest.any() else (0.0,):
        first = arrival.fastest(level * fastest)
        second = first and departure.fastest(level * fastest)
        if first and second and first.saving + second.saving > best[0].saving + best[1].saving:
            best = first, second
        elif level:
            break  # the saving has one peak over the crossing speed
    return best


def _fastest_rate(arrival: HalfSearch, departure: HalfSearch, via: Array) -> Array:
    """Along the bisector, slower the sharper the corner, and zero at a reversal."""
    ways = -arrival.direction(), departure.direction()
    speed = min(
        1 / max((pose.rate_sizes(way) / search.bounds[0]).max(), 1e-9)
        for way, search in zip(ways, (arrival, departure), strict=True)
    )
    bisector = (ways[0] + ways[1]) / 2
    bisector[3:] -= (bisector[3:] @ via[3:]) * via[3:]  # a rate keeps the quaternion's norm
    return speed * bisector if np.abs(bisector).max() > 1e-9 else np.zeros(7)


def _splice(departure: Half | None, step: PlacedStep, arrival: Half | None) -> Path:
    start = departure.cut if departure else 0.0
    end = arrival.cut if arrival else step.path.duration
    parts = [departure and departure.path, step.path.between(start, end), arrival and arrival.path]
    return Path.joined([part for part in parts if part])
