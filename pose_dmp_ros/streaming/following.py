"""Measure how the arm followed: its two lags, and its error from the plan."""

from math import hypot, isnan, nan, sqrt
from typing import NamedTuple

from ..geometry.pose import Floats
from .settings import RunSettings
from .vectors import ZERO, dot, minus, plus, scaled, turn_between

_SAMPLE_PERIOD = 0.05  # s
# Each for m and rad.
_STANDING = (0.005, 0.02)  # per s; an arm that is slower may be stuck or held
_LEAST_SPREAD = (0.01, 0.04)  # per s, of the velocities that a lag is fitted to
_LEAST_SAMPLES = 6
_LONGEST_LEADS = (0.3, 1.0)  # s, as the parameters allow
_FAR_OFF = (0.03, 0.3)  # s, and as a share of the lag
_STEADY_ERROR = 0.005  # m


class Following(NamedTuple):
    """In s, m and rad. A lag is NaN if the arm moved too little to tell."""

    lag: float
    angular_lag: float
    rms_distance: float
    max_distance: float
    rms_angle: float
    max_angle: float
    steady_distance: float = nan  # the part of the gap to the target that no lag explains


class FollowingMeter:
    def __init__(self) -> None:
        self._fits = [_LagFit(*each) for each in zip(_STANDING, _LEAST_SPREAD, strict=True)]
        self._before: tuple[float, Floats, Floats] | None = None
        self._count = 0
        self._squares, self._largest = [0.0, 0.0], [0.0, 0.0]

    def sample(
        self, time: float, target: Floats, arm: Floats, errors: tuple[float, float]
    ) -> float:
        """Returns when the next sample is due."""
        self._count += 1
        for part, error in enumerate(errors):
            self._squares[part] += error * error
            self._largest[part] = max(self._largest[part], error)
        if self._before and time - self._before[0] < 2 * _SAMPLE_PERIOD:
            then, old_target, old_arm = self._before
            for fit, change in zip(self._fits, (minus, turn_between), strict=True):
                fit.add(
                    scaled(plus(change(target, arm), change(old_target, old_arm)), 0.5),
                    scaled(change(arm, old_arm), 1 / (time - then)),
                    change(target, old_target),
                )
        self._before = time, target, arm
        return time + _SAMPLE_PERIOD

    def summary(self) -> Following:
        (lag, steady), (angular_lag, _) = (fit.solve() for fit in self._fits)
        metres, radians = (sqrt(total / max(self._count, 1)) for total in self._squares)
        largest = self._largest
        return Following(lag, angular_lag, metres, largest[0], radians, largest[1], steady)


class _LagFit:
    """Fit target - arm = lag x the arm's velocity + a steady gap.

    Both sides are correlated with the target's step, which is free of the measurement's noise.
    """

    def __init__(self, standing: float, least_spread: float) -> None:
        self._standing, self._least_spread = standing, least_spread
        self._count = 0
        self._gaps = self._velocities = self._steps = ZERO
        self._gaps_by_step = self._velocities_by_step = 0.0

    def add(self, gap: Floats, velocity: Floats, step: Floats) -> None:
        if hypot(*velocity) > self._standing:
            self._count += 1
            self._gaps, self._steps = plus(self._gaps, gap), plus(self._steps, step)
            self._velocities = plus(self._velocities, velocity)
            self._gaps_by_step += dot(gap, step)
            self._velocities_by_step += dot(velocity, step)

    def solve(self) -> tuple[float, float]:
        """The lag, and the size of the steady gap."""
        count = self._count
        mean_step = scaled(self._steps, 1 / max(count, 1))
        spread = self._velocities_by_step - dot(self._velocities, mean_step)
        if count < _LEAST_SAMPLES or spread < count * _SAMPLE_PERIOD * self._least_spread**2:
            return nan, nan
        lag = max((self._gaps_by_step - dot(self._gaps, mean_step)) / spread, 0.0)
        return lag, hypot(*plus(self._gaps, self._velocities, -lag)) / count


def suggestion(following: Following, settings: RunSettings) -> str | None:
    """The parameter values to try, if those in force are far from what was measured."""
    findings, values = [], []
    lags, leads = following[:2], list(settings.lead_times)
    for part, kind in enumerate(("position", "orientation")):
        lag = min(lags[part], _LONGEST_LEADS[part])
        if not isnan(lag) and abs(lag - leads[part]) > max(_FAR_OFF[0], _FAR_OFF[1] * lag):
            findings.append(f"trailed its target by {1000 * lags[part]:.0f} ms in {kind}")
            leads[part] = lag
    if findings:  # both, since one is the other's default
        values = [f"lead_time: {leads[0]:.3f}", f"angular_lead_time: {leads[1]:.3f}"]
    if not settings.trim.gain and following.steady_distance > _STEADY_ERROR:
        findings.append(f"kept a steady {1000 * following.steady_distance:.0f} mm from its target")
        values.append("trim.gain: 2.0")
    return f"the arm {' and '.join(findings)}; try {', '.join(values)}" if findings else None
