"""Bend one step's path: to the objects, to another start and to another goal."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...geometry import pose
from ...geometry.carrying import Key, carried
from ...geometry.path import PARTS_OF_AN_OFFSET, Path, at_rest
from ...geometry.quaternion import Array, norm, rotate

TRAVEL_MARGIN = 0.02  # the share of a step's travel, at each end, that counts as standing
_SHORTEST_TRAVEL = 0.2  # s

Window = tuple[float, float]


@dataclass(frozen=True, eq=False)
class Site:
    """How a step lies among the objects. Times are the primitive's own."""

    shown: Path
    keys: Sequence[Key]
    settled: float  # by this time, another start has faded
    free: float  # from this time on, another goal may grow
    goal: Array | None = None
    offset: Array | None = None  # of the goal, if none is given; it turns with the object

    def turn_at(self, end: Array, radius: float) -> Array:
        """That of the object near which the step ends, if it does."""
        carry = self.keys[-1][1]
        return carry.turn if norm(end[:3] - carry.target) <= radius else pose.IDENTITY[3:]

    def place(self, path: Path, start: Array) -> Path:
        """`path` is the shown one, or a strategy's version of it."""
        path = carried(path, self.keys)
        if path.poses(0.0)[3:] @ start[3:] < 0:
            path = Path(path.breaks, path.coefficients * np.repeat([1.0, -1.0], [3, 4]))
        end = path.duration
        offset = pose.difference(start, path.poses(0.0))
        if np.abs(offset).max() > 1e-12:
            path = shifted(path, offset, (0.0, 0.0), (0.0, path.cut_time(self.settled)))
        goal = self.goal
        if goal is None and self.offset is not None:
            goal = path.poses(end) + np.pad(rotate(self.keys[-1][1].turn, self.offset), (0, 4))
        if goal is not None:
            grow = travel(path, path.cut_time(self.free), end, TRAVEL_MARGIN)
            path = shifted(path, pose.difference(goal, path.poses(end)), grow, (end, end))
        return path


def shifted(
    path: Path, offset: Array, grow: Window, fade: Window, parts: int = PARTS_OF_AN_OFFSET
) -> Path:
    """The path with an offset that grows, stays and fades. The windows are in cut times."""
    none, full = at_rest(pose.IDENTITY), at_rest(pose.moved(pose.IDENTITY, offset))
    for start, end, offsets in (
        (*grow, (none, full)),
        (grow[1], fade[0], (full, full)),
        (*fade, (full, none)),
    ):
        if end > start:
            path = path.displaced(start, end, np.array(offsets), parts)
    return path


def travel(path: Path, start: float, end: float, margin: float) -> Window:
    """The part of an interval in which the position covers its way."""
    times = np.linspace(start, end, 200)
    way = np.cumsum(norm(path.derivative(times, 1)[:, :3])) * (times[1] - times[0])
    if margin == 0 or way[-1] < 0.01:
        return start, end
    first, last = np.interp([margin * way[-1], (1 - margin) * way[-1]], way, times)
    if last - first < max(_SHORTEST_TRAVEL, (end - start) / 4):
        return start, end
    return path.cut_time(first), path.cut_time(last)
