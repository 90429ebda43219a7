"""How quickly the speed along a path may change, by what lies just ahead on it.

At a speed scale s, a path with velocity v, acceleration a and jerk j moves with

    V = s v        A = s^2 a + s' v        J = s^3 j + 3 s s' a + s'' v

So the room between the path's demands and the limits bounds s' and s''. It grows as s falls.
The *parts* that have limits are the translation, the rotation, and each joint that is commanded.
"""

from collections.abc import Iterator
from math import inf, sqrt

import numpy as np

from ...errors import PoseDmpError
from ...geometry.quaternion import Array
from ...planning.program import Program
from ...world.limits import table

# For what happens between the samples: on a cell's own value, plus on the peak; and at the most.
_LOCAL_MARGINS = (1.05, 0.01)
_PEAK_MARGIN = 1.015
_LIMIT_MARGIN = 0.995
_FASTEST_RISE = 2.0  # 1/s; only braking is urgent
_FASTEST_FALL = 20.0  # 1/s
_MOST_CURVATURE = 1000.0  # 1/s^2
_HEADROOM = 0.15  # a rise counts on the room at a scale this much higher


def checked_demands(program: Program) -> Array:
    """Its demands, with their margins."""
    parts = 2 + len(program.joint_limits) * bool(program.joint_curve)
    rows = np.array(program.demands, dtype=float)
    if (
        rows.shape[1:] != (1 + 4 * parts,)
        or not rows.size
        or not (np.isfinite(rows) & (rows >= 0)).all()
    ):
        raise PoseDmpError("the plan's demands are damaged")
    highest = rows[:, 1:].max(axis=0).reshape(4, parts)
    highest[:3, :2] = table(program.peaks)
    highest = highest[[0, 1, 2, 1]].ravel()
    ceiling = _PEAK_MARGIN * highest + 1e-9
    own, of_peak = _LOCAL_MARGINS
    rows[:, 1:] = np.minimum(own * rows[:, 1:] + of_peak * highest + 1e-9, ceiling)
    return rows


class Headroom:
    def __init__(self, rows: Array, bounds: Array) -> None:
        """`bounds` has rows of speeds, accelerations and jerks, and a column for each part."""
        self._rows, self._limits = rows, bounds
        self._starts = rows[:, 0].copy()
        self._bounds = (_LIMIT_MARGIN * bounds[1:]).T.tolist()
        self._row, self._row_span = 0, (inf, inf)
        self._windows: list[tuple[float, list[float]]] = []

    def with_demands(self, rows: Array, same_until: float, delay: float) -> "Headroom":
        """The room with the demands of a changed stretch, which may delay the rest."""
        old = self._starts
        new = rows[max(int(rows[:, 0].searchsorted(same_until, "right")) - 1, 0) :].copy()
        head = self._rows[: old.searchsorted(new[0, 0])]
        rest = self._rows[max(int(old.searchsorted(new[-1, 0] - delay, "right")) - 1, 0) :].copy()
        # The stretch covers only a part of its first and its last row.
        first = self._rows[old.searchsorted(new[0, 0], "right") - 1]
        new[0, 1:] = np.maximum(new[0, 1:], first[1:])
        new[-1, 1:] = np.maximum(new[-1, 1:], rest[0, 1:])
        rest[:, 0] += delay
        return Headroom(np.vstack([head, new, rest[1:]]), self._limits)

    def at(self, time: float, scale: float, rising: bool, dt: float) -> tuple[float, float]:
        """The largest |s'|, and the |s''| that brings it back to zero before the room shrinks."""
        top = min(scale + _HEADROOM, 1.0) if rising else max(scale, 1e-9)
        way = top - scale if rising else scale
        best = (-inf, 0.0)
        for end, demands in self._ahead(time):
            rate, curvature = self._within(demands, top, rising)
            rate = min(rate, landing_rate(way, curvature, dt))
            undone_in_time = curvature * ((end - time) / top - 3 * dt)
            best = max(best, (min(rate, undone_in_time), curvature))
            if undone_in_time >= rate:
                break
        return best

    def _within(self, demands: list[float], scale: float, rising: bool) -> tuple[float, float]:
        rate, squared = _FASTEST_RISE if rising else _FASTEST_FALL, scale * scale
        jerks = []
        for part, (most_acceleration, most_jerk) in enumerate(self._bounds):
            v, a, j, slowing = demands[part :: len(self._bounds)]
            # Braking adds fully only to the share of the acceleration that already brakes.
            whole, along = squared * a, squared * (a if rising else min(slowing, a))
            spare = sqrt(most_acceleration**2 - whole * whole + along * along) - along
            spare_jerk = most_jerk - squared * scale * j
            rate = min(rate, spare / v, spare_jerk / (6 * scale * a))
            jerks.append((spare_jerk, 3 * scale * a, v))
        return rate, min(_MOST_CURVATURE, *((spare - rate * k) / v for spare, k, v in jerks))

    def _ahead(self, time: float) -> Iterator[tuple[float, list[float]]]:
        """Ever longer stretches from `time` on: where each ends, and its largest demands."""
        if not self._row_span[0] <= time < self._row_span[1]:
            self._row = max(int(self._starts.searchsorted(time, "right")) - 1, 0)
            self._row_span = (float(self._starts[self._row]), self._start_of(self._row + 1))
            self._windows = []
        yield from self._windows
        while True:
            end = self._row + 2 ** (len(self._windows) + 1)
            largest = self._rows[self._row : end, 1:].max(axis=0).tolist()
            self._windows.append((self._start_of(end), largest))
            yield self._windows[-1]

    def _start_of(self, row: int) -> float:
        return float(self._starts[row]) if row < len(self._starts) else inf


def landing_rate(way: float, curvature: float, dt: float) -> float:
    """The fastest rate that can still be brought to zero, in whole steps, within `way`."""
    curvature *= 0.8  # slack for the rounding to whole steps
    half_step = curvature * dt / 2
    return min(sqrt(half_step**2 + 2 * curvature * way) - half_step, way / dt)
