"""A motion in joint space that is sent to the joints as it is, so it needs hardly any margin."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...geometry.path import Path, powers
from ...geometry.quaternion import Array
from .joint_path import JointPath

# The share of each limit that a plan may use: speed, acceleration, jerk. The rest covers a servo's
# overshoot, and lets braking begin anywhere.
USABLE = np.array([0.97, 0.95, 0.95])
_PHASES = np.linspace(0.0, 1.0, 9)


@dataclass(frozen=True, eq=False, kw_only=True)
class CommandedPath(JointPath):
    """Its samples are the breaks of its curve."""

    curve: Path  # has a column for each joint

    @cached_property
    def peaks(self) -> Array:
        """(3, pieces, joints): the largest speed, acceleration and jerk in each piece."""
        since = np.diff(self.times)[:, None] * _PHASES
        rates = [powers(since, order) @ self.curve.coefficients for order in (1, 2, 3)]
        return np.abs(rates).max(axis=2)

    def speeds(self) -> Array:
        return self.peaks[0]

    def strains(self) -> Array:
        """As `peaks`: the factor on time that would just meet each usable limit."""
        shares = self.peaks / (USABLE[:, None] * self.arm.bounds)[:, None]
        shares[0] *= self.arm.max_speeds / self.speed_limits()
        return shares ** (1 / np.arange(1, 4))[:, None, None]

    def strain(self) -> Array:
        return self.strains().max(axis=0)
