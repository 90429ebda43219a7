"""From a plan to the same plan with another timing."""

import warnings
from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from ...errors import PoseDmpWarning
from ...geometry import pose
from ...geometry.path import Path
from ...geometry.quaternion import Array
from ...world.limits import Limits
from ..plan import Plan
from ..rollout.measuring import USABLE, measure, slowdown_needed
from ..steps.bending import Window
from .course import Course, SpeedCap, capped_rates, split
from .fastest import Leg, fastest_course
from .joint_bounds import joint_slowdowns
from .paced import finely_cut, followed_paths, overloaded_steps, paced_course
from .parts import cut_into_parts, same_durations
from .time_law import retimed
from .tube import tube_around
from .vias import find_vias

_FOR_THE_INTEGRATOR = np.array([[0.997], [0.995], [0.985]])  # room for its errors
# After an end at the jerk limit, the spring needs a few time constants to settle. So a hurried
# step gets a stiffer one: this many time constants to a piece, up to a frequency in 1/s.
_SETTLING_PER_PIECE, _FIRMEST = 1.25, 50.0
_NOTICEABLY_SLOWER = 0.98


def retime(
    plan: Plan,
    timing: str,
    limits: Limits,
    *,
    tolerance: float,
    kept: Sequence[list[Window]] = (),
    rests: Collection[int] = (),
    crossings: Collection[int] = (),
    time_scale: float = 1.0,
    speed_cap: SpeedCap | None = None,
) -> Plan:
    """The plan with this timing; unless that is `demonstrated`, within the six limits.

    tolerance: how far `fastest` may leave the primitives' own paths, in m.
    kept: for each step, the shares of its time that `fastest` and `careful` treat as `fit` does.
    rests: the steps after which the plan stands, and must go on doing so.
    crossings: the steps that end at a velocity which the user chose.
    time_scale: the one that the plan was made with. Above 1, the result is that much slower.
    """
    if timing == "demonstrated":
        return plan
    slower = max(time_scale, 1.0)
    brisk = _scaled(plan, 1 / slower)
    joined, bounds = followed_paths(brisk), _bounds(limits)

    course = None
    if timing != "fit":
        own = [path.scaled(1 / slower) for path in plan.own_paths]
        parts = cut_into_parts(own, joined, kept or [[]] * len(own))
        paced, lasts = (
            _kept_paths(parts.own, parts.joined, parts.kept, bounds, speed_cap),
            parts.lasts,
        )
        stands, chosen = ({lasts[step] for step in steps} for steps in (rests, crossings))
        vias = find_vias(parts.own, parts.joined, paced, stands, chosen)
        paces = vias.paces(bounds[0])
        legs: list[Leg] = [
            paced.get(part) or tube_around(path, tolerance, limits, paces[part : part + 2])
            for part, path in enumerate(parts.own)
        ]
        course = fastest_course(legs, vias, bounds, speed_cap)
        if course is None:
            _warn(f"no smooth path was found within {tolerance:g} m, so the timing is 'fit'")
    if course is None:
        course, lasts = paced_course(joined, bounds), np.arange(len(joined))
        if (
            _slowdown(brisk, limits) <= 1
            and capped_rates(course.path, speed_cap, 4).min() >= 1
            and joint_slowdowns(brisk.path, speed_cap).max() <= 1
        ):
            return plan
    result = _scaled(_along(brisk, course, lasts, limits, speed_cap), slower)
    _warn_of_slowed_crossings(plan, result, set(crossings) - set(rests))
    return result


def _bounds(limits: Limits) -> Array:
    return _FOR_THE_INTEGRATOR * USABLE[:, None] * limits.bounds


def _kept_paths(
    own: list[Path],
    joined: list[Path],
    steps: Collection[int],
    bounds: Array,
    speed_cap: SpeedCap | None,
) -> dict[int, Path]:
    """The paths of the steps that keep their timing."""
    if not steps:
        return {}
    if not same_durations(own, joined):
        paths = own  # the strategy cuts steps short, so these run from rest to rest
    else:
        course = paced_course(joined, bounds)
        if not overloaded_steps(course, bounds, speed_cap)[list(steps)].any():
            cut = split(course.path, course.vias)
            return {step: cut[step] for step in steps}
        # Their neighbours must meet them at the speed that they will really have.
        paths = split(retimed(course, bounds, speed_cap), course.vias)
    return dict(zip(steps, finely_cut([paths[step] for step in steps], bounds), strict=True))


def _along(
    plan: Plan, course: Course, lasts: np.ndarray, limits: Limits, speed_cap: SpeedCap | None
) -> Plan:
    """`lasts` has the course's last leg for each step."""
    path = retimed(course, _bounds(limits), speed_cap)
    ends = path.breaks[course.vias]
    pieces = np.diff(ends, prepend=0.0) / np.diff(course.vias, prepend=0)
    firm = np.where(course.paced, 0.0, np.minimum(_SETTLING_PER_PIECE / pieces, _FIRMEST) ** 2)
    stiffness = np.maximum(plan.stiffness, np.maximum.reduceat(firm, np.append(0, lasts[:-1] + 1)))
    plan = replace(plan, path=path, via_times=ends[lasts], stiffness=stiffness)
    # The roll-out has the last word.
    while (needed := _slowdown(plan, limits)) > 1:
        plan = _scaled(plan, 1.001 * needed)
    return plan


def _slowdown(plan: Plan, limits: Limits) -> float:
    return max(slowdown_needed(measure(plan).peaks, limits).values())


def _scaled(plan: Plan, factor: float) -> Plan:
    return replace(
        plan,
        path=plan.path.scaled(factor),
        via_times=plan.via_times * factor,
        stiffness=plan.stiffness / factor**2,
    )


def _warn_of_slowed_crossings(before: Plan, after: Plan, steps: Collection[int]) -> None:
    for step in sorted(steps):
        chosen, reached = _arrival_speed(before, step), _arrival_speed(after, step)
        if reached < _NOTICEABLY_SLOWER * chosen - 1e-6:
            _warn(
                f"{before.describe(step)} ends at {reached / chosen:.0%} of the chosen crossing "
                "velocity; this timing has no room for more"
            )


def _arrival_speed(plan: Plan, step: int) -> float:
    via = plan.via_times[step : step + 1]
    rate = plan.path.derivative(via, 1, np.searchsorted(plan.path.breaks, via) - 1)
    return float(pose.rate_sizes(rate).max())


def _warn(message: str) -> None:
    warnings.warn(message, PoseDmpWarning, stacklevel=3)
