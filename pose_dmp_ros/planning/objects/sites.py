"""Give each step the rigid motions of the objects that it passes."""

from collections import Counter
from collections.abc import Iterator
from itertools import takewhile

import numpy as np

from ...errors import PoseDmpError
from ...geometry import pose
from ...geometry.quaternion import Array
from ...tasks.step import Step
from ...tasks.task import Task
from ...world.world import World
from ..plan import Visit
from ..steps.bending import Site
from .doubts import warn_of_odd_moves
from .locating import END, Stay
from .stretch import Stretch

_SAME_PLACE = (0.02, 0.1)  # m, rad between one primitive's goal and the next one's start


def placed_start(task: Task, world: World, index: int) -> Array:
    """The start of the first primitive, at `index`. It moves with an object that it is near."""
    first = task.steps[index].shown
    assert first
    if not first.objects:
        return first.start
    return Stretch(task, world, next(_stretches(task)), {}).moved_start()


def lay_out(task: Task, world: World, start: Array) -> tuple[dict[int, Site], list[Stay]]:
    """The site of each step that comes near an object, and what the motion is fixed to when."""
    sites: dict[int, Site] = {}
    if not any(step.shown and step.shown.objects for step in task.steps):
        return sites, []
    stays = [Stay((), (i, END), (i, END)) for i, s in enumerate(task.steps) if s.kind == "move_to"]
    known: dict = {}
    for steps in _stretches(task):
        stretch = Stretch(task, world, steps, known)
        if stretch.approaches:
            first = not any(step.moves for step in task.steps[: steps[0]])
            keys, visits = stretch.follow(start if first else None)
            sites.update(zip(steps, stretch.sites(keys, visits), strict=True))
            visits = [part for visit in visits for part in stretch.apart(visit)]
        else:
            visits = [Visit((), end, end) for end in stretch.bounds[1:].tolist()]
        stays += [Stay(v.names, stretch.moment(v.start), stretch.moment(v.end)) for v in visits]
    visited = {name for stay in stays for name in stay.names}
    _check_grids(task, stays)
    warn_of_odd_moves(task, world, visited)
    return sites, [_prolonged(stay, task) for stay in sorted(stays, key=lambda each: each.start)]


def _stretches(task: Task) -> Iterator[list[int]]:
    """Runs of primitives that were shown one after the other, among the same objects."""
    stretch: list[int] = []
    for index, step in enumerate(task.steps):
        if step.moves and stretch and not _goes_on(task.steps[stretch[-1]], step):
            yield stretch
            stretch = []
        if step.shown:
            stretch.append(index)
    if stretch:
        yield stretch


def _goes_on(before: Step, after: Step) -> bool:
    if not (before.shown and after.shown):
        return False
    gap = pose.distance(after.shown.start.tolist(), before.shown.goal.tolist())
    alike = before.shown.anchors == after.shown.anchors and np.less_equal(gap, _SAME_PLACE).all()
    return bool(alike) and all(
        a.keys() == b.keys() and all(np.array_equal(a[name], b[name]) for name in a)
        for a, b in ((before.shown.objects, after.shown.objects), (before.shifts, after.shifts))
    )


def _prolonged(stay: Stay, task: Task) -> Stay:
    """Over the steps that count from where it ends."""
    step, time = stay.end
    later = (task.steps[index] for index in range(step + 1, len(task.steps)))
    count = len(list(takewhile(lambda each: each.kind == "move_by" or not each.moves, later)))
    return stay._replace(end=(step + count, END)) if time == END else stay


def _check_grids(task: Task, stays: list[Stay]) -> None:
    stepped = {
        name for stay in stays for name in stay.names if name in task.steps[stay.start[0]].shifts
    }
    # What is left of a task after a retry may be the end of its last round.
    places = {(name, *shift) for step in task.steps for name, shift in step.shifts.items()}
    gridded = {name for name, count in Counter(place[0] for place in places).items() if count > 1}
    if idle := gridded - stepped:
        raise PoseDmpError(
            f"a grid goes over the object {min(idle)!r}, but none of its steps comes within "
            f"{task.object_radius:g} m of it, so every round would be the same"
        )
