"""Where the surface was found, and the way back from there to the plan."""

from ...geometry.pose import Floats
from ...geometry.quaternion import Array
from ..vectors import ZERO, dot, minus, plus, scaled


class Surface:
    def __init__(self, fades: Array) -> None:
        self.home = ZERO  # the way from the plan to it
        self._left_with = ZERO  # the target's shift when the force had gone
        self._next, self._faded = 0, 0.0
        self.follow(fades)

    def follow(self, fades: Array) -> None:
        self._fades = fades.tolist()

    def home_at(self, time: float) -> Floats:
        fades_before = self._next < len(self._fades) and self._fades[self._next][0] < time
        return ZERO if fades_before else self.home

    def find(self, off_plan: Floats, direction: Floats, searched: bool) -> None:
        """The arm's own lag across the force is no part of it."""
        deeper = dot(minus(off_plan, self.home), direction)
        self.home = off_plan if searched else plus(self.home, direction, deeper)

    def leave(self, shift: Floats) -> None:
        self._left_with = shift

    def fade(self, time: float) -> Floats:
        """How far to shift the target back towards the plan."""
        if self._next == len(self._fades) or time <= self._fades[self._next][0]:
            return ZERO
        start, end = self._fades[self._next]
        share = min((time - start) / (end - start - 1e-6), 1.0)
        before, self._faded = self._faded, share**3 * (10 + share * (6 * share - 15))
        step = scaled(self._left_with, before - self._faded)
        if self._faded >= 1:
            self._next, self._faded, self.home = self._next + 1, 0.0, ZERO
        return step
