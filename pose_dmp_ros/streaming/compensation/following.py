"""Measure how the arm followed: its two lags, and its error from the plan."""

from math import hypot, isnan, nan, sqrt
from typing import NamedTuple

from ...geometry.pose import Floats
from ..settings import POSE, RunSettings
from ..vectors import ZERO, dot, minus, plus, scaled, turn_between

_SAMPLE_PERIOD = 0.05  # s
# Each for m and rad.
_STANDING = (0.005, 0.02)  # per s; an arm that is slower may be stuck or held
_LEAST_SPREAD = (0.008, 0.03)  # per s, of the velocities that a lag is fitted to
_LEAST_SAMPLES = 6
_FRICTION_DOUBT = 0.02  # what could be either, as on one straight move, is put down to the lag
_PAIRS = ((0, 0), (0, 1), (1, 1), (0, 2), (1, 2))
_LONGEST_LEADS = (0.3, 1.0)  # s, as the parameters allow
_FAR_OFF = (0.03, 0.4)  # s, and as a share of the lag, which friction inflates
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
        self.add_errors(errors)
        if self._before and time - self._before[0] < 3 * _SAMPLE_PERIOD:
            then, old_target, old_arm = self._before
            for fit, change in zip(self._fits, (minus, turn_between), strict=True):
                fit.add(
                    scaled(plus(change(target, arm), change(old_target, old_arm)), 0.5),
                    scaled(change(arm, old_arm), 1 / (time - then)),
                )
        self._before = time, target, arm
        return time + _SAMPLE_PERIOD

    def add_errors(self, errors: tuple[float, float]) -> None:
        self._count += 1
        for part, error in enumerate(errors):
            self._squares[part] += error * error
            self._largest[part] = max(self._largest[part], error)

    def summary(self) -> Following:
        (lag, steady), (angular_lag, _) = (fit.solve() for fit in self._fits)
        metres, radians = (sqrt(total / max(self._count, 1)) for total in self._squares)
        largest = self._largest
        return Following(lag, angular_lag, metres, largest[0], radians, largest[1], steady)


class _LagFit:
    """Least squares: target - arm = lag x velocity + friction x its direction + a steady gap."""

    def __init__(self, standing: float, least_spread: float) -> None:
        self._standing, self._least_spread = standing, least_spread
        self._count = 0
        self._sums = [ZERO] * 3  # of the velocities, their directions, and the gaps
        self._products = [0.0] * len(_PAIRS)

    def add(self, gap: Floats, velocity: Floats) -> None:
        if (speed := hypot(*velocity)) > self._standing:
            terms = velocity, scaled(velocity, 1 / speed), gap
            self._count += 1
            self._sums = list(map(plus, self._sums, terms))
            for k, (i, j) in enumerate(_PAIRS):
                self._products[k] += dot(terms[i], terms[j])

    def solve(self) -> tuple[float, float]:
        """The lag, and the size of the steady gap."""
        if self._count < _LEAST_SAMPLES:
            return nan, nan
        means = [scaled(total, 1 / self._count) for total in self._sums]
        vv, vd, dd, vg, dg = (
            product / self._count - dot(means[i], means[j])
            for product, (i, j) in zip(self._products, _PAIRS, strict=True)
        )
        dd += _FRICTION_DOUBT
        spread = vv - vd * vd / dd
        if spread < self._least_spread**2:
            return nan, nan
        lag = max((vg - vd * dg / dd) / spread, 0.0)
        friction = (dg - lag * vd) / dd
        return lag, hypot(*plus(plus(means[2], means[0], -lag), means[1], -friction))


def suggestion(following: Following, settings: RunSettings) -> str | None:
    """The parameter values to try, if those in force are far from what was measured."""
    if settings.output != POSE:
        return None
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
