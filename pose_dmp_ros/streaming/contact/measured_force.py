"""The latest measured force, as what the tool applies, in the poses' frame."""

from math import inf, isfinite

from ...geometry.pose import Floats
from ..vectors import ZERO, minus, plus, rotated, scaled
from .settings import ContactSettings

_AVERAGED = 10  # samples


class MeasuredForce:
    def __init__(self, settings: ContactSettings) -> None:
        self.force = self.mean = ZERO  # both with the sensor's offset
        self.age = inf  # s, counted by the loop
        self._sign = 1.0 if settings.wrench_sign == "applied" else -1.0
        self._in_tool = settings.wrench_axes == "tool"
        self._stamp, self._count = 0.0, 0

    def receive(self, force: Floats, stamp: float, pose: Floats | None) -> None:
        """NaN and a repeated stamp are no news. A stamp of 0 is one that was left out."""
        if pose is None or not isfinite(sum(force)) or (stamp and stamp == self._stamp):
            return
        self.force = scaled(rotated(pose, force) if self._in_tool else force, self._sign)
        self._count = 1 if self.age > 1 else min(self._count + 1, _AVERAGED)
        self.mean = plus(self.mean, minus(self.force, self.mean), 1 / self._count)
        self._stamp, self.age = stamp, 0.0
