"""Where each body is when: it moves with its object, travels in the hand, and is put down."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ....geometry.pose import compose, inverse, matrix_of
from ....geometry.quaternion import Array, norm
from ....world.bodies import Body
from ....world.solids import Distance, Ruler, Solid, solid_of
from ...plan import Placement, Plan
from .parts import point_part

_PUT_DOWN = " (put down)"
_IN_THE_GRIP = 0.01  # m from the tool's point to a loose body that the fingers close on


@dataclass(eq=False)
class Stand:
    """A body that stands in one place for some time."""

    body: Body
    of_cell: bool
    start: float = -math.inf
    end: float = math.inf
    grips: list[int] = field(default_factory=list)  # the steps after which it is put or taken

    @cached_property
    def solids(self) -> list[Solid]:
        return [solid_of(shape) for shape in self.body.shapes]

    @cached_property
    def frames(self) -> Array:
        return matrix_of(self.body.pose) @ matrix_of(np.array([s.pose for s in self.body.shapes]))

    @cached_property
    def boxes(self) -> tuple[Array, Array]:
        """Around each solid, along its axes: the middles and the half edges."""
        middles, halves = (np.array([solid[i] for solid in self.solids]) for i in (1, 2))
        return np.einsum("sab,sb->sa", self.frames[:, :3, :3], middles) + self.frames[
            :, :3, 3
        ], halves

    @cached_property
    def bounds(self) -> tuple[Array, Array]:
        """Its least and its greatest x, y and z."""
        middles, halves = self.boxes
        extents = np.einsum("sab,sb->sa", np.abs(self.frames[:, :3, :3]), halves)
        return (middles - extents).min(axis=0), (middles + extents).max(axis=0)

    def place(self, ruler: Ruler, solid: int) -> Any:
        return ruler.place(self.frames[solid, :3, :3], self.frames[solid, :3, 3])

    def distances_from(self, point: Array, within: float, ruler: Ruler) -> list[Distance]:
        """Of those of its solids that are so near."""
        low, high = self.bounds
        if np.maximum(low - point, point - high).max() > within:
            return []
        probe, at = point_part().solid, ruler.place(np.eye(3), point)
        return [
            ruler.latest()
            for i, solid in enumerate(self.solids)
            if ruler.metres(probe, at, solid, self.place(ruler, i)) <= within
        ]


class Load(NamedTuple):
    body: Body  # in the tip's frame
    start: float
    end: float


def bodies_at_start(plan: Plan) -> list[Stand]:
    """A heap's grains are left out."""
    world, objects = plan.world, {each.name: each for each in plan.objects}
    stands = [Stand(body, of_cell=False) for body in world.obstacles.values()]
    for body in world.cell.bodies.values() if world.cell else ():
        if body.name in objects:
            body = _with_its_object(body, objects[body.name], world.objects.get(body.name))
        stands += [Stand(body, of_cell=True)] * (not body.heap)
    return stands


def _with_its_object(body: Body, placed: Placement, planned: Array | None) -> Body:
    """The cell may have it where it was shown, or where it was when the plan was made.

    Its own frame may then differ from the object's. A loose body that is at neither has simply
    moved since the file was written.
    """
    now = placed.now if placed.taken_from is None else placed.taken_from
    if np.allclose(now, placed.shown):
        return body
    places = placed.shown, placed.shown if planned is None else planned
    before = min(places, key=lambda at: norm(at - body.pose).item())
    if body.loose and norm(before[:2] - body.pose[:2]) > _IN_THE_GRIP:
        before = body.pose
    return body.placed(compose(now, inverse(before)))


def stands_and_loads(plan: Plan, ruler: Ruler) -> tuple[list[Stand], list[Load]]:
    stands, loads = bodies_at_start(plan), list[Load]()
    taught = {each.name for each in plan.objects}
    free = [s for s in stands if s.of_cell and (s.body.loose or s.body.name in taught)]
    for event in plan.events:
        time, tip = float(plan.via_times[event.step]), plan.goals[event.step]
        holds = bool(loads) and loads[-1].end == math.inf
        if holds and event.closes is False:
            loads[-1] = loads[-1]._replace(end=time)
            stands.append(Stand(loads[-1].body.placed(tip), True, time, grips=[event.step]))
            free.append(stands[-1])
        elif not holds and event.closes is not False and (taken := _gripped(free, tip, ruler)):
            free.remove(taken)
            taken.end, taken.grips = time, [*taken.grips, event.step]
            loads.append(Load(taken.body.placed(inverse(tip)), time, math.inf))
    return stands, loads


def _gripped(stands: list[Stand], tip: Array, ruler: Ruler) -> Stand | None:
    """A body without a mass is taken only if the tool's point is in it."""
    near = [
        (distance.metres, i)
        for i, stand in enumerate(stands)
        for distance in stand.distances_from(tip[:3], _IN_THE_GRIP * stand.body.loose, ruler)
    ]
    return stands[min(near)[1]] if near else None


def was_picked_up(plan: Plan, name: str, time: float) -> bool:
    if not (plan.events and plan.world.cell and name in plan.world.cell.bodies):
        return False
    loads = stands_and_loads(plan, Ruler())[1]
    return any(load.body.name == name and load.start <= time for load in loads)


def bodies_put_down(plan: Plan, time: float) -> dict[str, Body]:
    """Up to a time. Such a body is no longer the object whose name it bears."""
    if plan.world.cell is None or not plan.world.cell.bodies:
        return {}
    stands = stands_and_loads(plan, Ruler())[0]
    put = [stand.body for stand in stands if -math.inf < stand.start < time <= stand.end]
    names = [body.name.removesuffix(_PUT_DOWN) for body in put]
    return {n: replace(body, name=n + _PUT_DOWN) for n, body in zip(names, put, strict=True)}
