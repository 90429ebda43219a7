"""Give each step the rigid motions of the objects that it passes."""

from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from ...geometry import pose
from ...geometry.quaternion import Array
from ..bending import Site
from ..plan import Visit
from ..request import Request
from .doubts import warn_of_odd_moves
from .stretch import Stretch

_SAME_PLACE = (0.02, 0.1)  # m, rad between one primitive's goal and the next one's start


@dataclass
class Layout:
    sites: list[Site | None] = field(default_factory=list)  # None for a step far from objects
    visits: list[Visit] = field(default_factory=list)  # on the clock of the demonstrations in a row


def placed_start(request: Request) -> Array:
    """The first primitive's start, which moves with an object that it is near."""
    first = request.primitives[0]
    if not first.objects:
        return first.start
    return Stretch(request, _stretches(request)[0]).moved_start()


def lay_out(request: Request, start: Array) -> Layout:
    if not any(primitive.objects for primitive in request.primitives):
        return Layout([None] * len(request.primitives))
    layout, clock = Layout(), 0.0
    for steps in _stretches(request):
        stretch = Stretch(request, steps)
        if stretch.approaches:
            keys, visits = stretch.follow(None if layout.sites else start)
            layout.sites += stretch.sites(keys, visits)
        else:
            visits = [Visit((), end, end) for end in stretch.bounds[1:].tolist()]
            layout.sites += [None] * len(steps)
        layout.visits += [Visit(names, clock + a, clock + b) for names, a, b in visits]
        clock += stretch.path.duration
    warn_of_odd_moves(request, {name for visit in layout.visits for name in visit.names})
    return layout


def _stretches(request: Request) -> list[list[int]]:
    """Runs of steps that were shown one after the other, among the same objects."""
    stretches = [[0]]
    for step, (before, after) in enumerate(pairwise(request.primitives), 1):
        gap = pose.sizes(pose.difference(after.start, before.goal))
        alike = before.objects.keys() == after.objects.keys() and all(
            np.array_equal(shown, after.objects[name]) for name, shown in before.objects.items()
        )
        if alike and (gap <= _SAME_PLACE).all():
            stretches[-1].append(step)
        else:
            stretches.append([step])
    return stretches
