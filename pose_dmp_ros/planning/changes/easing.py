"""Slow parts of a plan that runs at its limits, so that they can be bent."""

import math
from collections.abc import Iterable
from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np

from ...geometry.path import Path
from ...geometry.slowing import Slowing
from ...world.limits import LimitError, Limits
from ..bending import Window
from ..plan import Plan
from ..rollout.measuring import USABLE
from ..timing.course import slowdowns

_EASINGS = (0.15, 0.35, 0.8)  # s of the plan's time
_SPACING = 0.05  # s between the starts that are tried
_FARTHEST = 2.0  # s from a bend


class Eased(NamedTuple):
    plan: Plan
    start: float  # the pace has changed from here
    end: float  # to here
    free: float  # a bend may begin here, where the plan has slowed down enough


def with_easing(
    plan: Plan, bends: list[Window], time: float, factor: float, limits: Limits
) -> Eased:
    """The plan, unchanged up to `time`, and slower by `factor` in each of the rising `bends`."""
    eased = Eased(plan, math.inf, time, time)
    while bends:
        slowing = _slowing(eased.plan.path, bends[0], time, factor, limits)
        late = slowing.down[1] > bends[0][0] and eased.start == math.inf
        end, free = slowing.clock([slowing.up[1], slowing.down[1] if late else eased.free]).tolist()
        start, end = min(eased.start, slowing.down[0]), max(end, float(slowing.clock(eased.end)))
        eased = Eased(_slowed(eased.plan, slowing), start, end, free)
        bends = [(float(slowing.clock(a)), float(slowing.clock(b))) for a, b in bends[1:]]
    return eased


def _slowing(path: Path, bend: Window, time: float, factor: float, limits: Limits) -> Slowing:
    """Easing down adds to the path's own braking, and easing up to its own acceleration.

    So each needs a place where the path leaves room for it. The nearest to the bend is taken.
    """
    bounds = 0.998 * USABLE[:, None] * limits.bounds

    def first_to_fit(windows: Iterable[Window], down: bool) -> Window:
        for start, end in windows:
            start = path.cut_time(start)
            if start >= path.duration:
                return start, end
            part = path.between(start, path.cut_time(min(end, path.duration)))
            own = (0.0, end - start)
            trial = Slowing(own, (1e6, 2e6), factor) if down else Slowing((-2, -1), own, factor)
            if slowdowns(trial.of(part), bounds).max() <= 1:
                return start, end
        raise LimitError("the motion leaves no room to slow down")

    offsets = np.arange(0.0, _FARTHEST, _SPACING).tolist()
    first = max(time, bend[0] - _FARTHEST / 2)
    downs = [(first + at, first + at + easing) for at, easing in product(offsets, _EASINGS)]
    # Ending late costs the bend some of its time; starting early only makes the motion longer.
    downs.sort(key=lambda window: max(window[1] - bend[0], (bend[0] - window[0]) / 100))
    down = first_to_fit((window for window in downs if window[1] < bend[1]), down=True)
    ups = [(bend[1] + at, bend[1] + at + easing) for at, easing in product(offsets, _EASINGS)]
    never = (path.duration, path.duration + 1)
    return Slowing(down, first_to_fit([*sorted(ups, key=sum), never], down=False), factor)


def _slowed(plan: Plan, slowing: Slowing) -> Plan:
    path = slowing.of(plan.path)
    vias = np.searchsorted(path.breaks, slowing.clock(plan.via_times) - 1e-9)
    return replace(
        plan,
        path=path,
        via_times=path.breaks[vias],
        visits=tuple(visit.at(lambda time: float(slowing.clock(time))) for visit in plan.visits),
        approach_time=float(slowing.clock(plan.approach_time)),
    )
