"""From a plan to the same plan with another timing."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from ...errors import PoseDmpError
from ...geometry.path import Path
from ...geometry.quaternion import Array
from ..figures import USABLE, measure, slowdown_needed
from ..limits import Limits
from ..plan import Plan
from .course import Course, SpeedCap, capped_rates, is_at_rest
from .fastest import Wishes, fastest_course
from .paced import finely_cut, followed_paths
from .time_law import retimed

TIMINGS = ("demonstrated", "fit", "fastest")
DEFAULT_TIMING = TIMINGS[0]

_FOR_THE_INTEGRATOR = np.array([[0.997], [0.995], [0.985]])  # room for its errors
# 1/s^2. A motion that ends at the jerk limit leaves the spring a few time constants to settle.
_HURRIED_STIFFNESS = 2500.0


def check_timing(timing: str) -> None:
    if timing not in TIMINGS:
        raise PoseDmpError(f"unknown timing {timing!r}; the valid ones are {', '.join(TIMINGS)}")


def retime(
    plan: Plan,
    timing: str,
    limits: Limits,
    *,
    tolerance: float,
    keep_timing: Collection[int] = (),
    rests: Collection[int] = (),
    crossings: Collection[int] = (),
    time_scale: float = 1.0,
    speed_cap: SpeedCap | None = None,
) -> Plan:
    """The plan with this timing; unless that is `demonstrated`, within the six limits.

    tolerance: how far `fastest` may leave the primitives' own paths, in m.
    keep_timing: the steps that `fastest` treats as `fit` does.
    rests: the steps after which the plan stands, and must go on doing so.
    crossings: the steps that end at a velocity which the user chose.
    time_scale: the one that the plan was made with. Above 1, the result is that much slower.
    """
    check_timing(timing)
    if timing == "demonstrated":
        return plan
    steps = np.arange(len(plan.names))
    paced = np.isin(steps, list(keep_timing)) | (timing == "fit")
    slower = max(time_scale, 1.0)
    brisk = _scaled(plan, 1 / slower)
    bounds = _FOR_THE_INTEGRATOR * USABLE[:, None] * limits.bounds

    course = None
    if not paced.all():
        wishes = Wishes(paced, np.isin(steps, list(rests)), np.isin(steps, list(crossings)))
        course = fastest_course(brisk, wishes, limits, bounds, tolerance, speed_cap)
    if course is None:
        course = _paced_course(brisk, bounds)
        if _slowdown(brisk, limits) <= 1 and capped_rates(course.path, speed_cap, 4).min() >= 1:
            return plan
    path = retimed(course, bounds, speed_cap)
    stiffness = np.maximum(brisk.stiffness, np.where(course.paced, 0.0, _HURRIED_STIFFNESS))
    result = replace(plan, path=path, via_times=path.breaks[course.vias], stiffness=stiffness)
    # The roll-out has the last word.
    while (needed := _slowdown(result, limits)) > 1:
        result = _scaled(result, 1.001 * needed)
    return replace(_scaled(result, slower), own_paths=plan.own_paths)


def _paced_course(plan: Plan, bounds: Array) -> Course:
    paths = [finely_cut(path, bounds) for path in followed_paths(plan)]
    everywhere = np.ones(len(paths), dtype=bool)
    return Course(
        Path.joined(paths),
        vias=np.cumsum([len(path.coefficients) for path in paths]),
        paced=everywhere,
        stands=np.array([is_at_rest(path.states(path.duration)) for path in paths]),
        crossings=~everywhere,
    )


def _slowdown(plan: Plan, limits: Limits) -> float:
    return max(slowdown_needed(measure(plan).peaks, limits).values())


def _scaled(plan: Plan, factor: float) -> Plan:
    return replace(
        plan,
        path=plan.path.scaled(factor),
        via_times=plan.via_times * factor,
        stiffness=plan.stiffness / factor**2,
        own_paths=tuple(path.scaled(factor) for path in plan.own_paths),
    )
