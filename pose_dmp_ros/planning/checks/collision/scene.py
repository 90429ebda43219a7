"""A plan among its bodies."""

import math
from collections.abc import Iterator

import numpy as np

from ....geometry.pose import matrix_of
from ....geometry.quaternion import Array, norm
from ....world.solids import Ruler
from ...plan import Plan
from .parts import TIP, Role, part_of, parts_of
from .rules import Rules
from .samples import Samples, Way, joints_of
from .stands import stands_and_loads
from .sweep import SPACING, Gap, Sweep, Track

_AT_ONCE = 2000  # samples, so that memory stays small


class Scene:
    """From the time that the plan has reached, up to a visit that has yet to follow its object."""

    def __init__(self, plan: Plan) -> None:
        self.plan, self._ruler, cell = plan, Ruler(), plan.world.cell
        self.joints = joints_of(plan)
        arm = self.joints.arm if self.joints else None
        self.linkage = arm.linkage if arm else None
        fingers = cell.robot.fingers if cell and cell.robot else ()
        if arm and not (cell and cell.robot and cell.robot.arm.tree is arm.tree):
            fingers = tuple(arm.fingers())
        self._widest = sum(joint.upper - joint.lower for joint in fingers)
        self._parts = parts_of(arm, fingers, cell.tool if cell else ())
        self.stands, loads = stands_and_loads(plan, self._ruler)
        self._loads = [
            (part_of(repr(body.name), Role.LOAD, TIP, body.corners), start, end)
            for body, start, end in loads
        ]
        self.rules = Rules(plan, self.stands, self._ruler)
        carried = [*self._parts, *(load[0] for load in self._loads)]
        size = max(norm(part.points).max() for part in carried if part.frame == TIP)
        self.way = Way(plan, self.joints, size, _known_until(plan))

        start = self.way.samples(np.zeros(1))._replace(poses=plan.path.poses(np.zeros(1)))
        for gap in sorted(self.gaps(start), key=lambda gap: -gap.distance.metres):
            self.rules.at_start[gap.pair] = gap.distance.metres

    def hits(self) -> Iterator[list[Gap]]:
        """For each stretch of the motion that has any, the gaps that are too narrow."""
        way, holds = self.way, np.array(self.plan.holds)
        # The fingers stand otherwise just after a hold than just before it.
        holds = np.append(holds - 1e-6, holds + 1e-6)
        times = np.union1d(way.spaced(way.start, way.end, SPACING), holds[holds < way.end])
        times = times[times >= way.start - 1e-6]
        for first in range(0, max(len(times) - 1, 1), _AT_ONCE):
            if gaps := self.gaps(way.samples(times[first : first + _AT_ONCE + 1])):
                yield gaps

    def gaps(self, samples: Samples, more: float = 0.0) -> list[Gap]:
        links = len(self.linkage.moving) if self.linkage else 0
        first, last = samples.times[[0, -1]]
        stands = [each for each in self.stands if each.start <= last and first <= each.end]
        sweep = Sweep(self.tracks(samples), samples, links, self.rules, self._ruler)
        return sweep.gaps(stands, more)

    def tracks(self, samples: Samples) -> list[Track]:
        tip, times, tracks = matrix_of(samples.poses), samples.times, []
        for part in self._parts:
            if part.opening is not None:
                frames = tip.copy()
                frames[:, :3, 3] += tip[:, :3, :3] @ part.opening * self._widths(times)[:, None]
                tracks.append(Track(part, frames))
            elif part.frame == TIP:
                tracks.append(Track(part, tip))
        for part, start, end in self._loads:
            if (held := (start < times) & (times < end)).any():
                tracks.append(Track(part, tip, present=held))
        if self.linkage is None:
            return tracks
        swings = np.split(samples.swings, 2, axis=1) if samples.swings.size else []
        for swung, swing in enumerate([0 * samples.joints, *swings]):
            frames = self.linkage.frames(samples.joints + swing)
            links = [p for p in self._parts if p.frame != TIP and (p.frame or not swung)]
            tracks += [Track(part, frames[part.frame], swung) for part in links]
        return tracks

    def _widths(self, times: Array) -> Array:
        """Open as far as they go while nothing tells, and no narrower than what they hold."""
        plan, widest = self.plan, self._widest
        widths = [
            widest if event is None else widest * (1 - event.value) if event.switch else event.value
            for event in (plan.opening, *plan.events)
        ]
        events = plan.via_times[[event.step for event in plan.events]]
        now = np.array(widths)[events.searchsorted(times)]
        across = next(2 * part.opening for part in self._parts if part.opening is not None)
        for part, start, end in self._loads:
            held = (start < times) & (times < end)
            now[held] = np.maximum(now[held], np.ptp(part.points @ across))
        return np.minimum(now, widest)


def _known_until(plan: Plan) -> float:
    """The way to a visit that still goes to its object's old pose is checked once it is bent."""
    for index, visit in enumerate(plan.visits):
        if visit.old_pose is not None:
            return max(plan.visits[index - 1].end if index else 0.0, plan.reached)
    return math.inf
