"""A wrist force sensor, with a real one's noise, offset and delay."""

from collections import deque

import numpy as np

from ..geometry.pose import Floats
from .simulator import Simulator

PERIOD, DELAY = 5, 15  # steps of physics, which are ms
NOISE, LARGEST_OFFSET = 0.3, 3.0  # N


class ForceSensor:
    """It gives what the tool applies, in the base's axes."""

    def __init__(self, simulator: Simulator, seed: int = 0) -> None:
        self._simulator, self._random = simulator, np.random.default_rng(seed)
        way = self._random.normal(size=3)
        self._offset = self._random.uniform(0, LARGEST_OFFSET) * way / np.linalg.norm(way)
        self._on_the_way = deque([simulator.force], DELAY // PERIOD + 1)
        self._steps, self._total = 0, np.zeros(3)

    def read(self) -> Floats | None:
        """To be called once for each step. None between two samples."""
        self._steps += 1
        self._total = self._total + self._simulator.force
        if self._steps % PERIOD:
            return None
        self._on_the_way.append(self._total / PERIOD)
        self._total = np.zeros(3)
        return self.sample()

    def sample(self) -> Floats:
        force = self._on_the_way[0] + self._offset + self._random.normal(0, NOISE, 3)
        return tuple(force.tolist())
