"""Change the speed along a path, without breaking the limits.

A rate of change is only taken up if it can be undone before the path gets too brisk for it.
"""

from .headroom import Headroom, landing_rate


class SpeedRamp:
    def __init__(self, scale: float, room: Headroom) -> None:
        self.scale, self.room = scale, room
        self._rate = 0.0
        self._undoing = 1.0  # the |s''| at which the present rate is known to be undone in time

    @property
    def stopped(self) -> bool:
        return self.scale == 0 and self._rate == 0

    def stand(self) -> None:
        """At once, for an arm that has stopped anyway."""
        self.scale = self._rate = 0.0

    def advance(self, target: float, time: float, dt: float) -> float:
        """Move the scale towards a target from 0 to 1. Returns its mean over the step."""
        before = self.scale
        gap = target - before
        if not (gap or self._rate):
            return before
        sign = 1 if (self._rate or gap) > 0 else -1
        most, curvature = self.room.at(time, before, sign > 0, dt)
        wanted = min(most, landing_rate(max(sign * gap, 0.0), curvature, dt))
        rate = abs(self._rate)
        if wanted >= rate:
            rate = min(wanted, rate + curvature * dt)
        else:
            rate = max(wanted, rate - self._undoing * dt)
        if rate <= most:
            self._undoing = curvature
        self._rate = sign * rate
        self.scale = min(max(before + self._rate * dt, 0.0), 1.0)
        if abs(target - self.scale) < 1e-12:
            self.scale = target
        return (before + self.scale) / 2

    def adopt(self, room: Headroom, time: float, same_until: float, dt: float) -> bool:
        """Change to the room of a revised path, unless the ramp under way is too steep for it."""
        rate = abs(self._rate)
        if rate and time + rate / self._undoing + 3 * dt > same_until:
            most, curvature = room.at(time, self.scale, self._rate > 0, dt)
            if rate > most:
                return False
            self._undoing = curvature
        self.room = room
        return True
