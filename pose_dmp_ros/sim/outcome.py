"""Which contacts are collisions, judged on what either simulator's physics reports."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..geometry.pose import Floats
from ..geometry.quaternion import Array
from ..world.bodies import ARM_PARTS, Body
from ..world.cell import Cell
from .success import judge
from .touches import Touches

SAME_CONTACT = 0.1  # s; contact that comes back sooner is the same one, rattling
_FLAT = 0.7  # the upward share of a normal along which a body is set down


class Contact(NamedTuple):
    """Parts go by the names of the cell's bodies and tools, or `arm`, `finger` and `tool`."""

    first: str
    second: str
    point: Floats | Array
    normal: Floats | Array


@dataclass(frozen=True)
class Outcome:
    success: bool
    findings: Mapping[str, int | bool]  # of the cell's success rule
    collisions: int
    max_tracking_error: float  # m, from the setpoint to the tool
    first_collision: str | None
    bodies: Mapping[str, list[float]]  # the loose ones' poses

    def report(self) -> dict[str, Any]:
        fields = {key: value for key, value in vars(self).items() if value is not None}
        return {"success": fields.pop("success"), **fields.pop("findings"), **fields}


class Referee:
    def __init__(self, cell: Cell) -> None:
        self._cell = cell
        self._tools = {"finger", "tool", *(body.name for body in cell.tool)}
        names = [*ARM_PARTS, *(body.name for body in cell.tool), *cell.bodies]
        self._order = {name: i for i, name in enumerate(names)}
        self._last_touch: dict[tuple[str, str], float] = {}
        self._touches: list[tuple[str, str, float]] = []
        self._grasped: dict[str, float] = {}  # when the fingers last touched each
        self._time = self._max_error = 0.0
        self._work = Touches(cell)

    @property
    def held(self) -> list[str]:
        """It needs their contacts and the arm's, but none of a grain."""
        return [name for name, last in self._grasped.items() if self._time - last <= SAME_CONTACT]

    def observe(
        self, time: float, tracking_error: float, contacts: list[Contact], squeezing: bool = False
    ) -> None:
        self._time, self._max_error = time, max(self._max_error, tracking_error)
        for contact in contacts:
            first, second = sorted(contact[:2], key=self._order.__getitem__)
            body = self._cell.bodies.get(second)
            if first == "finger" and body and body.loose and (squeezing or second in self.held):
                self._grasped[second] = time
            elif not self._allowed(first, second, contact):
                if time - self._last_touch.get((first, second), -math.inf) > SAME_CONTACT:
                    self._touches.append((first, second, time))
                self._last_touch[first, second] = time

    def feel(self, pose: Floats, force: Array, contacts: list[Contact]) -> None:
        """After each step, in a cell that has rules for fixed bodies. What is held is a tool."""
        tools = self._tools.union(self.held)
        pairs = (contact[:2] for contact in contacts if tools.intersection(contact[:2]))
        self._work.observe(pose, force, {name for pair in pairs for name in pair})

    def outcome(self, poses: Mapping[str, Array], tool_pose: Array) -> Outcome:
        """`poses` are those of the loose bodies."""
        # The fingers may brush what they grasp.
        touches = [t for t in self._touches if t[0] != "finger" or t[1] not in self._grasped]
        first = "{} and {} at {:.2f} s".format(*touches[0]) if touches else None
        passed, findings = judge(self._cell, poses, tool_pose, self.held)
        bodies = {name: pose.round(6).tolist() for name, pose in poses.items()}
        work = self._work.findings()
        success = passed and all(work.values()) and not touches
        return Outcome(success, findings | work, len(touches), self._max_error, first, bodies)

    def _allowed(self, first: str, second: str, contact: Contact) -> bool:
        bodies = self._cell.bodies
        if second not in bodies:
            return first in self._tools and second in self._tools
        if first not in bodies:
            body = bodies[second]
            touchable = (self._cell.clearance if body.clearance is None else body.clearance) == 0
            anywhere = second in self._cell.touches or _not_on_outside(body, contact.point)
            return first in self._tools and touchable and anywhere
        # What is carried may be set down on another body, or put into a vessel.
        held = self.held
        if first not in held and second not in held:
            return True
        other = bodies[second if first in held else first]
        if other.vessel and not other.loose:
            return _not_on_outside(other, contact.point)
        return other.clearance == 0 or abs(contact.normal[2]) > _FLAT


def _not_on_outside(body: Body, point: Floats | Array) -> bool:
    if (vessel := body.vessel) is None or body.loose:
        return True
    # Contact points lie a little within the wall. The rim, also its inner edge, is not inside.
    local = body.local(np.asarray(point))
    return bool(local[2] < vessel.height - vessel.wall / 2 and vessel.under(local, vessel.wall / 3))
