"""The success rules for fixed bodies: what the tool has to do to them, by the physics' forces."""

from collections import deque
from collections.abc import Collection
from math import dist

import numpy as np

from ..geometry.pose import Floats
from ..geometry.quaternion import Array, norm
from ..world.cell import Cell

_MEAN_OF = 20  # steps, so that a knock is no press


class Touches:
    def __init__(self, cell: Cell) -> None:
        self._cell = cell
        self._forces = deque([np.zeros(3)] * _MEAN_OF, _MEAN_OF)
        self._total = np.zeros(3)
        self._steps, self._last = 0, dict[str, int]()  # when the tool was on each body
        self._before: Floats | None = None
        self._ways = dict.fromkeys(cell.touches, -1.0)  # m under the force; below 0 without it

    def observe(self, pose: Floats, force: Array, touched: Collection[str]) -> None:
        """After each step. `touched` are the bodies that the tool is on."""
        self._total = self._total + force - self._forces[0]
        self._forces.append(force)
        before, self._before = self._before or pose, pose
        self._steps += 1
        self._last |= dict.fromkeys(self._ways.keys() & touched, self._steps)
        for name in (name for name, last in self._last.items() if self._steps - last < _MEAN_OF):
            rule, body = self._cell.touches[name], self._cell.bodies[name]
            deep = not rule.depth or (
                body.vessel and body.local(np.array(pose[:3]))[2] <= body.vessel.height - rule.depth
            )
            if deep and rule.pressed <= norm(self._total) / _MEAN_OF <= rule.at_most:
                self._ways[name] = max(self._ways[name], 0.0) + dist(pose[:3], before[:3])

    def findings(self) -> dict[str, bool]:
        found = {}
        for name, rule in self._cell.touches.items():
            what = "wiped" if rule.along else "entered" if rule.depth else "pressed"
            found[f"{name}_{what}"] = self._ways[name] >= rule.along
        return found
