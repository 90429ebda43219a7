"""Slow a soft arm down without making it swing.

Half of a drop in speed comes at once, and the rest evenly over about one period of the arm. So the
second half takes back the swing that the first sets off, and braking takes little more way.
"""

from math import hypot

from ...geometry.pose import Floats
from ..vectors import dot, minus

_ALONG = 0.5  # the cosine from the way of the motion


class Easing:
    def __init__(self, seconds: float, dt: float) -> None:
        self._step, self._trailing = dt / seconds, 0.0

    def speed(self, wanted: float, present: float) -> float:
        """The speed scale to aim for at this step."""
        if wanted >= present:
            self._trailing = present
            return wanted
        self._trailing = max(self._trailing - self._step, wanted)
        return min((wanted + self._trailing) / 2, present)


def runs_ahead(arm: Floats, wanted: Floats, twist: Floats) -> bool:
    gap = minus(arm, wanted)
    return dot(gap, twist) > _ALONG * hypot(*gap) * hypot(*twist[:3])
