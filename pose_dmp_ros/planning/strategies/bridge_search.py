"""Choose the window and the duration of one half of a bridge.

A half is one quintic between the via point and the edge of a window on a primitive's path. The via
point is crossed with no acceleration, so the two halves can be chosen apart. The search looks
outwards from the via point: for an arriving half, time runs backwards.
"""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from ...geometry import pose
from ...geometry.path import Path, powers, quintics
from ...geometry.quaternion import Array, norm
from ...geometry.series import interpolated
from ...tasks.task import Task
from ...world.limits import Limits

ANGLE_PER_TOLERANCE = 0.05 / 0.006  # rad/m: 6 mm of path tolerance go with 0.05 rad

_SHARE_OF_LIMITS = np.array([[0.95], [0.8], [0.8]])  # leaves room for braking
_SLOWEST_CAP = np.array([0.02, 0.1])  # m/s, rad/s
_WINDOWS = 0.48 * np.linspace(0.1, 1.0, 14) ** 2  # shares of the primitive; two never overlap
_DURATIONS = 24
_PHASES = np.linspace(0.0, 1.0, 17)
_BASES = [powers(_PHASES, order) for order in range(4)]
_SPACING = 0.1  # of the points that stand for a curve, in tolerances
_MOST_POINTS = 5000


@dataclass(frozen=True)
class Half:
    path: Path | None  # None leaves the primitive as it is
    cut: float  # the time on the primitive's path at which the half meets it
    saving: float  # s
    within_tolerance: bool = True


class HalfSearch:
    def __init__(self, path: Path, task: Task, limits: Limits, arriving: bool) -> None:
        self._path, self._arriving = path, arriving
        self._sign = -1.0 if arriving else 1.0
        self._via_time = path.duration if arriving else 0.0
        self._via = path.poses(self._via_time)
        self._limits = _SHARE_OF_LIMITS * limits.bounds
        self.bounds = self._bounds(task.time_scale)
        self._scale = in_tolerances(task.path_tolerance)

        cuts = [path.cut_time(t) for t in self._via_time + self._sign * _WINDOWS * path.duration]
        self._cuts = np.array([t for t in cuts if 0 < t < path.duration])
        self._windows = np.abs(self._cuts - self._via_time)
        self._edges = path.states(self._cuts) * np.array([[1.0], [self._sign], [1.0]])
        longest = max(1.3 * self._windows.max(), task.time_scale)
        self._durations = np.geomspace(min(0.05, longest / 50), longest, _DURATIONS)

        offsets = np.linspace(0.0, self._windows.max(), 4 * len(path.breaks) + 200)
        curve = path.poses(self._via_time + self._sign * offsets) * self._scale
        self._curve, way, self._way = evenly_spaced(curve)
        self._window_ways = np.interp(self._windows, offsets, way)
        self._tree = cKDTree(self._curve)

    def direction(self) -> Array:
        """Where the path leads from the via point: a change of pose, one tolerance long."""
        away = self._curve - self._curve[0]
        reach = norm(away)
        sample = np.argmax(reach >= min(3.0, reach.max()))
        return away[sample] / max(reach[sample], 1.0) / self._scale

    def unbridged(self) -> Half:
        return Half(None, self._via_time, 0.0)

    def fastest(self, rate: Array) -> Half | None:
        """The half that saves most time, among those within the bounds and the tolerance."""
        return self._fastest(rate, *self._candidates(rate, self.bounds))

    def best_effort(self, rate: Array) -> Half:
        """For a crossing that the user chose: as `fastest`, or else as near to it as can be."""
        bounds = self.bounds.copy()
        bounds[0] = np.maximum(bounds[0], 1.25 * pose.rate_sizes(rate))
        for allowed in (np.minimum(bounds, self._limits), self._limits):
            curves, load = self._candidates(rate, allowed)
            if half := self._fastest(rate, curves, load):
                return half
        windows, durations = np.nonzero(load <= max(1.0, load.min()))
        best = np.argmin(self._strays(curves[windows, durations], np.inf))
        return self._half(rate, windows[best], durations[best], within_tolerance=False)

    def _bounds(self, time_scale: float) -> Array:
        """A bridge is never faster than its primitive's own peak, and slows with the time scale."""
        times = self._path.grid(4)
        own = np.array(
            [pose.rate_sizes(self._path.derivative(times, k)).max(axis=0) for k in (1, 2, 3)]
        )
        slowed = self._limits / max(time_scale, 1.0) ** np.array([[1], [2], [3]])
        slowed[0] = _SLOWEST_CAP / time_scale
        return np.minimum(np.maximum(slowed, 1.01 * own), self._limits)

    def _via_state(self, rate: Array) -> Array:
        return np.stack([self._via, rate, np.zeros(7)])

    def _candidates(self, rate: Array, bounds: Array) -> tuple[Array, Array]:
        """Quintics in their phase, by window and duration; and their largest share of a bound."""
        h = self._durations
        curves = quintics(self._via_state(self._sign * rate), self._edges[:, None], h)
        curves *= (h[:, None] ** np.arange(6))[..., None]
        load = np.zeros(curves.shape[:2])
        for order, bound in enumerate(bounds, 1):
            rates = np.tensordot(_BASES[order], curves, (1, 2))  # the phase first, for speed
            peaks = pose.rate_sizes(rates).max(axis=0) / h[:, None] ** order
            load = np.maximum(load, (peaks / bound).max(axis=-1))
        return curves, load

    def _fastest(self, rate: Array, curves: Array, load: Array) -> Half | None:
        windows, durations = np.nonzero(load <= 1)
        order = np.argsort(self._durations[durations] - self._windows[windows], kind="stable")
        for start in range(0, len(order), 16):  # in batches, since an early one often fits
            batch = order[start : start + 16]
            near = self._strays(curves[windows[batch], durations[batch]], 1.0) <= 1
            for window, duration in zip(windows[batch][near], durations[batch][near], strict=True):
                if self._follows(curves[window, duration], window):
                    return self._half(rate, window, duration)
        return None

    def _strays(self, curves: Array, far: float) -> Array:
        points = pose.normalized(_BASES[0] @ curves) * self._scale
        return self._tree.query(points, distance_upper_bound=far)[0].max(axis=-1)

    def _follows(self, curve: Array, window: int) -> bool:
        """Whether the quintic stays near the window, and skips no part of it: no loop, no tap."""
        points = pose.normalized(powers(np.linspace(0, 1, 100), 0) @ curve) * self._scale
        points, _, way = evenly_spaced(points)
        replaced = self._curve[self._way <= self._window_ways[window]]
        distances, nearest = cKDTree(points).query(replaced, distance_upper_bound=1.0)
        if distances.max() > 1 or self._tree.query(points)[0].max() > 1:
            return False
        return bool((np.maximum.accumulate(way[nearest]) - way[nearest]).max() <= 2)

    def _half(self, rate: Array, window: int, duration: int, within_tolerance: bool = True) -> Half:
        cut, length = float(self._cuts[window]), float(self._durations[duration])
        states = np.array([self._via_state(rate), self._path.states(cut)])
        path = Path.through([0.0, length], states[::-1] if self._arriving else states)
        return Half(path, cut, float(self._windows[window]) - length, within_tolerance)


def in_tolerances(tolerance: float) -> Array:
    """Factors on a pose, after which 1 is the tolerance of position and orientation together."""
    return np.repeat([1.0, 2 / ANGLE_PER_TOLERANCE], [3, 4]) / tolerance


def evenly_spaced(points: Array) -> tuple[Array, Array, Array]:
    """The curve at even spacing; the way along it to each old point, and to each new one."""
    way = np.concatenate([[0.0], np.cumsum(norm(np.diff(points, axis=0)))])
    even = np.linspace(0.0, way[-1], min(int(way[-1] / _SPACING) + 2, _MOST_POINTS))
    return interpolated(even, way, points), way, even
