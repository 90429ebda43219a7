"""Change the speed along a path, without breaking the limits.

At a speed scale s, a path with velocity v, acceleration a and jerk j moves with

    V = s v        A = s^2 a + s' v        J = s^3 j + 3 s s' a + s'' v

So the room between the path's peaks and the limits bounds s' and s''. The room grows as s falls.
"""

from math import copysign, sqrt

from ..planning.limits import Limits, table

_PEAK_MARGIN = 1.015  # for peaks between the samples that they were measured at
_LIMIT_MARGIN = 0.995
_FASTEST_RISE = 2.0  # 1/s; only braking is urgent
_FASTEST_FALL = 20.0  # 1/s
_MOST_CURVATURE = 1000.0  # 1/s^2


class SpeedRamp:
    def __init__(self, scale: float, room: "Room") -> None:
        self.scale = scale
        self._rate = 0.0
        self._room = room

    @property
    def stopped(self) -> bool:
        return self.scale == 0 and self._rate == 0

    def advance(self, target: float, dt: float) -> float:
        """Move the scale towards a target from 0 to 1. Returns its mean over the step."""
        before = self.scale
        gap = target - before
        if gap == 0 and self._rate == 0:
            return before
        most_rate, most_curvature = self._room.at(before)
        landing = most_curvature
        if gap > 0:  # the room shrinks on the way up, so count on that at the top
            most_rate, landing = self._room.at(1.0)
            most_rate = min(most_rate, _FASTEST_RISE)
        wanted = copysign(min(most_rate, _landing_rate(abs(gap), landing, dt)), gap)
        change = most_curvature * dt
        self._rate = min(max(wanted, self._rate - change), self._rate + change)
        self.scale = min(max(before + self._rate * dt, 0.0), 1.0)
        if abs(target - self.scale) < 1e-12:
            self.scale = target
        return (before + self.scale) / 2

    def adopt(self, room: "Room", dt: float) -> bool:
        """Change to the room of another path, unless the ramp under way is too steep for it."""
        if self._rate == 0:
            self._room = room
            return True
        rising = self._rate > 0
        most_rate, most_curvature = room.at(1.0 if rising else self.scale)
        way = 1 - self.scale if rising else self.scale
        fits = abs(self._rate) <= min(most_rate, _landing_rate(way, most_curvature, dt))
        if fits:
            self._room = room
        return fits


class Room:
    def __init__(self, peaks: dict[str, float], limits: Limits) -> None:
        self._parts = [
            (
                *(_PEAK_MARGIN * row[part] + 1e-9 for row in table(peaks)),
                *(_LIMIT_MARGIN * row[part] for row in limits.bounds[1:]),
            )
            for part in range(2)
        ]

    def at(self, scale: float) -> tuple[float, float]:
        """The largest |s'| and |s''|. Each gets half of the room for jerk."""
        rate, curvature = _FASTEST_FALL, _MOST_CURVATURE
        for v, a, j, most_acceleration, most_jerk in self._parts:
            half = (most_jerk - scale * j) / 2
            rate = min(rate, (most_acceleration - scale * a) / v, half / (3 * a))
            curvature = min(curvature, half / v)
        return rate, curvature


def _landing_rate(way: float, curvature: float, dt: float) -> float:
    """The fastest rate that can still be brought to zero, in whole steps, within `way`."""
    curvature *= 0.8  # slack for the rounding to whole steps
    half_step = curvature * dt / 2
    return min(sqrt(half_step**2 + 2 * curvature * way) - half_step, way / dt)
