"""The success rule, applied to what either simulator's physics reports."""

import math
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from ..geometry.quaternion import Array, norm
from .scene import GRAIN_RADIUS, PickPlaceSet, Scene, SugarSet
from .shapes import Vessel

MIN_GRAINS = 5
MAX_SPILLED = 1
SAME_COLLISION = 0.1  # s; contact that comes back sooner is the same collision, rattling
ON_THE_FLOOR = 0.002  # m

# The solid parts of a scene. Simulators report contacts between them by index.
PARTS = ("arm", "spoon", "table", "bowl", "cup", "finger", "block", "tray")
Contact = tuple[int, int, Array]  # two parts, and a point where they touch

_MAY_TOUCH = {("table", "block"), ("finger", "block")}
_MAY_TOUCH_INSIDE = {("spoon", "bowl"), ("block", "tray")}


@dataclass(frozen=True)
class Outcome:
    success: bool
    grains_in_cup: int
    grains_spilled: int
    collisions: int
    max_tracking_error: float  # m, from the setpoint to the tool
    block_in_tray: bool | None = None  # None in a scene without a tray
    first_collision: str | None = None

    def report(self) -> dict[str, Any]:
        other_task = "block" if self.block_in_tray is None else "grains"
        fields = {key: value for key, value in asdict(self).items() if value is not None}
        return {key: value for key, value in fields.items() if not key.startswith(other_task)}


class Referee:
    def __init__(self, scene: Scene) -> None:
        self._scene, self._vessels = scene, scene.vessels
        self._last_touch: dict[tuple[str, str], float] = {}
        self._collisions = 0
        self._first_collision: str | None = None
        self._max_error = 0.0
        self._time, self._last_held = 0.0, -math.inf

    def observe(self, time: float, tracking_error: float, contacts: list[Contact]) -> None:
        self._time, self._max_error = time, max(self._max_error, tracking_error)
        for first, second, point in contacts:
            pair = PARTS[min(first, second)], PARTS[max(first, second)]
            if pair == ("finger", "block"):
                self._last_held = time
            if pair in _MAY_TOUCH:
                continue
            if pair in _MAY_TOUCH_INSIDE and _inside(self._vessels[pair[1]], point):
                continue
            if time - self._last_touch.get(pair, -math.inf) > SAME_COLLISION:
                self._collisions += 1
            if self._first_collision is None:
                self._first_collision = f"{pair[0]} and {pair[1]} at {time:.2f} s"
            self._last_touch[pair] = time

    def outcome(self, loose: Array, tool_position: Array) -> Outcome:
        """`loose` holds the centres of the grains, or that of the block."""
        untouched = self._collisions == 0
        outcome = Outcome(
            untouched, 0, 0, self._collisions, self._max_error, None, self._first_collision
        )
        if sugar := self._scene.sugar:
            in_cup, spilled = _count_grains(sugar, loose, tool_position)
            success = untouched and in_cup >= MIN_GRAINS and spilled <= MAX_SPILLED
            return replace(outcome, success=success, grains_in_cup=in_cup, grains_spilled=spilled)
        if things := self._scene.pick_place:
            let_go = self._time - self._last_held > SAME_COLLISION
            placed = let_go and _stands_in_tray(things, loose)
            return replace(outcome, success=untouched and placed, block_in_tray=placed)
        return outcome


def _count_grains(sugar: SugarSet, grains: Array, tool_position: Array) -> tuple[int, int]:
    """A grain is spilled unless it is on the spoon, or in or above the bowl or the cup."""
    on_spoon = norm(grains - tool_position) < sugar.spoon.radius + 2 * GRAIN_RADIUS
    safe = on_spoon | sugar.cup.under(grains) | sugar.bowl.under(grains)
    return int(np.count_nonzero(sugar.cup.contains(grains))), int(np.count_nonzero(~safe))


def _stands_in_tray(things: PickPlaceSet, centre: Array) -> bool:
    if things.block is None:
        return False
    gap = centre[0, 2] - things.block.size[2] / 2 - things.tray.frame.position[2]
    return bool(things.tray.under(centre)[0] and abs(gap) < ON_THE_FLOOR)


def _inside(vessel: Vessel, point: Array) -> bool:
    # Contact points lie a little within the wall. The rim, also its inner edge, is not inside.
    below_rim = point[2] < vessel.frame.position[2] + vessel.height - vessel.thickness / 2
    return bool(below_rim and vessel.under(point[None], margin=vessel.thickness / 3)[0])
