"""Lead an arm that trails its target, as it does by D/K seconds when the controller takes no twist.

The position leads by running early along the path, so it stays on what was checked. That would
not do for the orientation, whose lag can be a third of a second: the arm would round off every
turn. It leads by its lead time x the angular velocity.
"""

from collections import deque

from ...geometry.pose import Floats, distance
from ..vectors import ZERO, displaced, minus, plus, scaled, turn_between

_LEAST_SMOOTHING = 0.02  # s to each side, over which the angular velocity is taken
_SAME_ANGLE = 5e-5  # rad


class Lead:
    def __init__(self, start: Floats, lead_times: tuple[float, float], dt: float) -> None:
        self.wanted = start  # where the arm should be now
        self.steps = round(lead_times[0] / dt)
        span = 2 * max(self.steps, round(_LEAST_SMOOTHING / dt))
        self._recent = deque([start] * (span + 1), span + 1)
        self._dt = dt
        self._factor = lead_times[1] / (span * dt)

    @property
    def turn_to_come(self) -> bool:
        """The orientation follows the position by the lead time, and may pause on its way."""
        return distance(self._recent[-1], self.wanted)[1] > _SAME_ANGLE

    def wanted_before(self, seconds: float) -> Floats:
        """Where the arm should have been a moment ago. Only the position is taken back."""
        if not seconds:
            return self.wanted
        step = minus(self._recent[-2 - self.steps], self.wanted)
        return *plus(self.wanted, step, seconds / self._dt), *self.wanted[3:]

    def note(self, pose: Floats) -> None:
        """The plan's pose one linear lead time from now."""
        self._recent.append(pose)
        self.wanted = self._recent[-1 - self.steps]

    def ahead(self, pose: Floats) -> Floats:
        """Note that pose, and give the target."""
        self.note(pose)
        turn = scaled(turn_between(pose, self._recent[0]), self._factor)
        return displaced((*pose[:3], *self.wanted[3:]), ZERO, turn)
