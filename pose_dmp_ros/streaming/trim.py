"""A slow, bounded offset of the target that removes the steady error from friction and load."""

from dataclasses import dataclass
from math import hypot

from ..geometry.pose import Floats
from .vectors import ZERO, capped, displaced, minus, plus, scaled, turn_between

# Each for m and rad.
_PROBE = (0.008, 0.04)  # how far the trim goes before the arm has to show that it gives way
_SMALL = (0.0007, 0.004)  # an error that is not worth waiting for
_SMOOTHING = 0.025  # s, twice over
_MOST_GAIN_TIMES_LAG = 0.5  # more would swing, if the lag is twice as long as configured


@dataclass(frozen=True)
class TrimSettings:
    gain: float = 0.0  # 1/s; 0 is off
    max_distance: float = 0.03  # m
    max_angle: float = 0.15  # rad


class Trim:
    """It outlives a run, so that a loaded arm does not drop between goals."""

    def __init__(
        self, settings: TrimSettings, lags: tuple[float, float], dt: float, shift: Floats = ZERO
    ) -> None:
        gains = [min(settings.gain, _MOST_GAIN_TIMES_LAG / max(lag, dt)) for lag in lags]
        self._shift = _Part(shift, gains[0], settings.max_distance, _PROBE[0], _SMALL[0], dt)
        self._turn = _Part(ZERO, gains[1], settings.max_angle, _PROBE[1], _SMALL[1], dt)

    @property
    def done(self) -> bool:
        """Whether the error is gone, or the trim can do no more about it."""
        return self._shift.done and self._turn.done

    def learn(self, wanted: Floats, measured: Floats) -> None:
        self._shift.learn(minus(wanted, measured))
        self._turn.learn(turn_between(wanted, measured))

    def advance(self) -> None:
        self._shift.advance()
        self._turn.advance()

    def added_to(self, pose: Floats) -> Floats:
        return displaced(pose, self._shift.offset, self._turn.offset)

    def taken_from(self, pose: Floats) -> Floats:
        return displaced(pose, scaled(self._shift.offset, -1), scaled(self._turn.offset, -1))


class _Part:
    """Friction and contact look alike until the arm gives way. So the integral may only stray by a
    probe from the last value that proved itself, by making the error fall."""

    def __init__(
        self, start: Floats, gain: float, most: float, probe: float, small: float, dt: float
    ) -> None:
        self.offset = self._halfway = self._integral = self._proven = capped(start, most)
        self.done = False
        self._step, self._blend = gain * dt, dt / (dt + _SMOOTHING)
        self._most, self._probe, self._small = most, probe, small
        self._worst = 0.0

    def learn(self, error: Floats) -> None:
        size, before = hypot(*error), self._integral
        if size < self._worst - self._probe / 4 or size < self._small:
            self._proven, self._worst = before, size
        self._worst = max(self._worst, size)
        wish = plus(before, capped(error, 1.5 * self._probe), self._step)
        allowed = plus(self._proven, capped(minus(wish, self._proven), self._probe))
        self._integral = capped(allowed, self._most)
        self.done = hypot(*minus(self._integral, before)) <= self._step * self._small

    def advance(self) -> None:
        self._halfway = plus(self._halfway, minus(self._integral, self._halfway), self._blend)
        self.offset = plus(self.offset, minus(self._halfway, self.offset), self._blend)
