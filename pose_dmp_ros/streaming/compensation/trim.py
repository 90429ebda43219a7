"""A bounded offset of the target that removes the steady error from friction and load.

It is the integral of the error. Like the plan it is led by the arm's lag, or it would swing:

    offset = gain x (integral + lag x error) + damping x the error's rate
"""

from dataclasses import dataclass
from math import hypot
from typing import NamedTuple

from ...geometry.pose import Floats
from ..vectors import ZERO, across, capped, displaced, minus, plus, scaled, turn_between
from .integral import Integral


class _Kind(NamedTuple):
    probe: float  # m or rad; above the friction of a soft arm
    largest_error: float  # that counts in full
    most_gain: float  # times the lag; more would swing, with a lag or a pose that is off


_LINEAR, _ANGULAR = _Kind(0.012, 0.025, 0.5), _Kind(0.06, 0.08, 1.6)
_NEARLY = (0.002, 0.03)  # m, rad
_SMOOTHING = 0.015  # s
_FADING = 0.25  # s for the lead to come and go


@dataclass(frozen=True)
class TrimSettings:
    gain: float = 0.0  # 1/s; 0 is off
    max_distance: float = 0.03  # m
    max_angle: float = 0.15  # rad
    damping: float = 0.0  # s, for the position of an arm so heavy that it swings


class Spared(NamedTuple):
    """A direction in which a force is at work, so that the integral has to stay as it is."""

    direction: Floats
    led: bool = False  # the arm is still free, and needs its lead and damping
    back_to: Floats | None = None  # as the force goes, so does the friction that was made up for


class Trim:
    """It outlives a run, so that a loaded arm does not drop between goals."""

    def __init__(
        self, settings: TrimSettings, lags: tuple[float, float], dt: float, shift: Floats = ZERO
    ) -> None:
        gain, damping = settings.gain, settings.damping
        self._shift = _Part(_LINEAR, shift, gain, damping, settings.max_distance, lags[0], dt)
        self._turn = _Part(_ANGULAR, ZERO, gain, 0.0, settings.max_angle, lags[1], dt)
        self._arm: Floats | None = None
        self._errors = ZERO, ZERO

    @property
    def done(self) -> bool:
        return self._shift.integral.done and self._turn.integral.done

    @property
    def nearly_done(self) -> bool:
        """Against the joints' friction, the rest can take seconds."""
        return hypot(*self._errors[0]) < _NEARLY[0] and hypot(*self._errors[1]) < _NEARLY[1]

    @property
    def shift(self) -> Floats:
        return self._shift.offset

    def learn(self, wanted: Floats, arm: Floats, held: bool, spared: Spared | None = None) -> None:
        before = self._arm or arm
        if arm is not self._arm:  # between two poses of a slow source, the error would seem to grow
            self._arm, self._errors = arm, (minus(wanted, arm), turn_between(wanted, arm))
        self._shift.integral.excuse_less_sideways()
        self._shift.learn(self._errors[0], minus(arm, before), held, spared)
        self._turn.learn(self._errors[1], turn_between(arm, before), held, None)

    def advance(self) -> None:
        """Without a `learn` before it, the offset comes to rest."""
        self._shift.advance()
        self._turn.advance()

    def added_to(self, pose: Floats) -> Floats:
        return displaced(pose, self._shift.offset, self._turn.offset)

    def taken_from(self, pose: Floats) -> Floats:
        return displaced(pose, scaled(self._shift.offset, -1), scaled(self._turn.offset, -1))


class _Part:
    def __init__(
        self,
        kind: _Kind,
        start: Floats,
        gain: float,
        damping: float,
        most: float,
        lag: float,
        dt: float,
    ) -> None:
        gain = min(gain, kind.most_gain / max(lag, dt))
        self.integral = Integral(start, gain, most, kind.probe, dt)
        self.offset = self._halfway = self.integral.value
        self._largest_error, self._most = kind.largest_error, most
        self._by_error, self._by_change = gain * lag, damping / _SMOOTHING
        self._blend, self._fade = dt / (dt + _SMOOTHING), dt / _FADING
        self._error = self._past_error = ZERO
        self._leading = self._blind = False
        self._share = 0.0

    def learn(self, error: Floats, arm_step: Floats, held: bool, spared: Spared | None) -> None:
        before, blind = self._error, False
        if spared and not spared.led:
            error, blind = across(error, spared.direction), True
        self._error = capped(error, self._largest_error)
        if blind != self._blind:  # the error's jump is no swing
            self._blind, self._past_error = (
                blind,
                plus(self._past_error, minus(self._error, before)),
            )
        self.integral.add(self._error, arm_step, held, spared.direction if spared else None)
        if spared and spared.back_to:
            self.integral.draw_to(spared.back_to)
        self._leading = True

    def advance(self) -> None:
        self._share = min(max(self._share + (1 if self._leading else -1) * self._fade, 0.0), 1.0)
        self._leading = False
        self._past_error = self._smoothed(self._past_error, self._error)
        change = minus(self._error, self._past_error)
        lead = plus(scaled(self.integral.free_error, self._by_error), change, self._by_change)
        wish = capped(plus(self.integral.value, lead, self._share), self._most)
        self._halfway = self._smoothed(self._halfway, wish)
        self.offset = self._smoothed(self.offset, self._halfway)

    def _smoothed(self, value: Floats, towards: Floats) -> Floats:
        return plus(value, minus(towards, value), self._blend)
