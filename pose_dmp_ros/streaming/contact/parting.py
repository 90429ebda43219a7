"""The time after a force has gone, in which the tool still lies on the surface."""

from ...geometry.pose import Floats
from ..vectors import dot, minus

_CLEAR = 0.001  # m from where it let go


class Parting:
    def __init__(self, direction: Floats, target: Floats, lead_time: float) -> None:
        self.direction, self._place, self._unseen = direction, target, lead_time
        self.recent = True  # the guards, which see the target a lead time late, see it press
        self.lying = True  # so a trim would push ever harder against the surface

    def step(self, target: Floats, dt: float) -> None:
        self._unseen -= dt
        self.recent = self._unseen > -2 * dt
        self.lying &= abs(dot(minus(target, self._place), self.direction)) <= _CLEAR
