"""What a strategy is given, and what it makes of it."""

from bisect import bisect
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..geometry.path import Path
from ..geometry.quaternion import Array
from ..learning.primitive import Primitive
from .limits import Limits


@dataclass(frozen=True, eq=False)
class Step:
    """A primitive in its place in a sequence."""

    primitive: Primitive
    goal: Array
    path: Path  # from rest on the previous goal to rest on this one, at the time scale
    crossing_twist: Array | None  # chosen by the user, for the end of this step


@dataclass(frozen=True)
class Options:
    time_scale: float
    crossing_speed: Sequence[float] | None  # m/s, rad/s
    switch_distance: float
    switch_speed: float | None
    path_tolerance: float
    limits: Limits


@dataclass(frozen=True, eq=False)
class Plan:
    """All that the integrator needs. Times are in seconds, with the time scale applied."""

    names: tuple[str, ...]
    goals: Array  # (steps, 7)
    via_times: Array  # (steps,) when each step ends; each is a break of the path
    stiffness: Array  # (steps,) 1/s^2
    path: Path  # the attractor; its velocity and acceleration may step at a via time
    own_paths: tuple[Path, ...] = ()  # each step's path before the strategy joined them
    approach_time: float = 0.0  # how long the path leads up to the first step

    @property
    def longest_step(self) -> float:
        """The longest time step that resolves every spring and every piece of the path."""
        pieces = np.diff(self.path.breaks)
        return float(min(0.01, 0.1 / np.sqrt(self.stiffness.max()), np.median(pieces) / 16))

    def step_at(self, time: float) -> int:
        return bisect(self.via_times, time, 0, len(self.via_times) - 1)

    def describe(self, step: int) -> str:
        return f"step {step} ({self.names[step]!r})"
