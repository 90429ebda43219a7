"""What the spring follows: a path, and a stiffness for each step along it."""

from bisect import bisect
from dataclasses import dataclass

import numpy as np

from ...geometry.path import Path
from ...geometry.quaternion import Array


@dataclass(frozen=True, eq=False)
class Attractor:
    path: Path  # its velocity and acceleration may step at a via time
    via_times: Array  # (steps,) when each step ends; each is a break of the path
    stiffness: Array  # (steps,) 1/s^2

    @property
    def longest_step(self) -> float:
        """The longest time step that resolves every spring and every piece of the path."""
        pieces = np.diff(self.path.breaks)
        return float(min(0.01, 0.1 / np.sqrt(self.stiffness.max()), np.median(pieces) / 16))

    def step_at(self, time: float) -> int:
        return bisect(self.via_times, time, 0, len(self.via_times) - 1)
