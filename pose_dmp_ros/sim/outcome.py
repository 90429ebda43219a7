"""The success rule, applied to what either simulator's physics reports."""

import math
from dataclasses import dataclass

import numpy as np

from ..geometry.quaternion import Array, norm
from .scene import GRAIN_RADIUS, Scene

MIN_GRAINS = 5
MAX_SPILLED = 1
SAME_COLLISION = 0.1  # s; contact that comes back sooner is the same collision, rattling

# The solid parts of a scene. Simulators report contacts between them by index.
PARTS = ("arm", "spoon", "table", "bowl", "cup")
Contact = tuple[int, int, Array]  # two parts, and a point where they touch


@dataclass(frozen=True)
class Outcome:
    success: bool
    grains_in_cup: int
    grains_spilled: int
    collisions: int
    max_tracking_error: float  # m, from the setpoint to the tool


class Referee:
    def __init__(self, scene: Scene) -> None:
        self._sugar = scene.sugar
        self._last_touch: dict[tuple[str, ...], float] = {}
        self._collisions = 0
        self._max_error = 0.0

    def observe(self, time: float, tracking_error: float, contacts: list[Contact]) -> None:
        self._max_error = max(self._max_error, tracking_error)
        for first, second, point in contacts:
            pair = tuple(PARTS[part] for part in sorted((first, second)))
            if pair == ("spoon", "bowl") and self._inside_bowl(point):
                continue
            if time - self._last_touch.get(pair, -math.inf) > SAME_COLLISION:
                self._collisions += 1
            self._last_touch[pair] = time

    def outcome(self, grains: Array, tool_position: Array) -> Outcome:
        """A grain is spilled unless it is on the spoon, or in or above the bowl or the cup."""
        sugar = self._sugar
        if sugar is None:
            return Outcome(self._collisions == 0, 0, 0, self._collisions, self._max_error)
        in_cup = int(np.count_nonzero(sugar.cup.contains(grains)))
        on_spoon = norm(grains - tool_position) < sugar.spoon.radius + 2 * GRAIN_RADIUS
        safe = on_spoon | sugar.cup.under(grains) | sugar.bowl.under(grains)
        spilled = int(np.count_nonzero(~safe))
        success = in_cup >= MIN_GRAINS and spilled <= MAX_SPILLED and self._collisions == 0
        return Outcome(success, in_cup, spilled, self._collisions, self._max_error)

    def _inside_bowl(self, point: Array) -> bool:
        assert self._sugar is not None
        bowl = self._sugar.bowl
        # Contact points lie a little within the wall. The rim, also its inner edge, is not inside.
        below_rim = point[2] < bowl.frame.position[2] + bowl.height - bowl.thickness / 2
        return bool(below_rim and bowl.under(point[None], margin=bowl.thickness / 3)[0])
