"""The integral of an error, in translation or in rotation, that does not wind up.

Friction and contact look alike until the arm gives way. So the integral may only stray by a probe
from its proven value, which follows it in the directions in which the arm is seen to be free. A
probe that the arm does not give way to is taken back, and that direction is left alone.
"""

from math import hypot

from ...geometry.pose import Floats
from ..vectors import ZERO, across, capped, dot, minus, plus, scaled

_EVIDENT = 1 / 12  # of a probe: the least motion that counts
_FREED = 1 / 4  # of a probe: the motion in a blocked direction that shows it free again
_NEGLIGIBLE = 1 / 16  # of a probe: an error that is not worth waiting for
_LEVEL = 0.4  # of a probe: its most height, or it may be pressing on a slope
_PATIENCE = 0.3  # s at the full probe
_TAKING_BACK = 3.0  # 1/s
_FORGETTING = 0.08  # s


class Integral:
    def __init__(self, start: Floats, gain: float, most: float, probe: float, dt: float) -> None:
        self.value = self._proven = capped(start, most)
        self.done = False  # the error is gone, or nothing more can be done about it
        self.free_error = ZERO  # without its share in a blocked direction
        self._blocked: Floats | None = None  # a unit vector
        self._gain, self._most, self._probe, self._dt = gain, most, probe, dt
        self._moved = self._moved_since_error = self._error = ZERO
        self._probed_for = self._moved_while_blocked = 0.0

    def add(self, error: Floats, arm_step: Floats, held: bool, spared: Floats | None) -> None:
        self._look_for_proof(error, arm_step)
        if spared:
            self._proven = plus(self._proven, spared, dot(minus(self.value, self._proven), spared))
        before, self.free_error, back = self.value, error, ZERO
        if held or self._probed_for > _PATIENCE:
            direction = error if held else minus(before, self._proven)
            self._blocked = scaled(direction, 1 / (hypot(*direction) or 1.0))
            self._moved_while_blocked = 0.0
        if blocked := self._blocked:
            unproven = dot(minus(before, self._proven), blocked)
            back = scaled(blocked, -_TAKING_BACK * max(unproven, 0.0))
            self.free_error = plus(error, blocked, -max(dot(error, blocked), 0.0))
            self._moved_while_blocked += dot(arm_step, blocked)
            if abs(self._moved_while_blocked) > _FREED * self._probe:
                self._blocked = None

        rate = plus(back, self.free_error, self._gain)
        rate = across(rate, spared) if spared else rate
        stray = minus(plus(before, rate, self._dt), self._proven)
        probing = hypot(*stray) > self._probe
        self._probed_for = self._probed_for + self._dt if probing else 0.0
        self.value = capped(plus(self._proven, capped(stray, self._probe)), self._most)
        speed = hypot(*minus(self.value, before)) / self._dt
        self.done = not probing and speed <= self._gain * _NEGLIGIBLE * self._probe

    def excuse_less_sideways(self) -> None:
        """For a shift. No load pulls sideways, so having less of it that way is no probe.

        It was for friction. Put back after that has turned round, it would drag the arm off.
        """
        if not self._probed_for:
            return
        (x, y, z), value, probe = self._proven, self.value, minus(self.value, self._proven)
        kept, whole = value[0] * x + value[1] * y, x * x + y * y
        if whole and kept < whole and abs(probe[2]) < _LEVEL * self._probe:
            share = max(kept, 0.0) / whole
            self._proven = share * x, share * y, z

    def draw_to(self, value: Floats) -> None:
        """Forget, over a moment, what has been learned since it had this value."""
        share = self._dt / (self._dt + _FORGETTING)
        self.value = self._proven = plus(self.value, minus(value, self.value), share)
        self._blocked = None

    def _look_for_proof(self, error: Floats, arm_step: Floats) -> None:
        evident = _EVIDENT * self._probe
        self._moved = plus(self._moved, arm_step)
        if hypot(*self._moved) > evident:
            along = dot(minus(self.value, self._proven), self._moved)
            self._proven = plus(self._proven, self._moved, along / dot(self._moved, self._moved))
            self._moved = ZERO
        # Giving way across a quick motion barely turns it, but it shows in the error.
        self._moved_since_error = plus(self._moved_since_error, arm_step)
        gained = minus(self._error, error)
        if hypot(*gained) > evident:
            probe = minus(self.value, self._proven)
            along = dot(gained, probe)
            if dot(self._moved_since_error, probe) > along / 2 > evident * hypot(*probe) / 4:
                self._proven = self.value
            self._error, self._moved_since_error = error, ZERO
