"""Plan a sequence from where the arm is."""

from contextlib import suppress
from dataclasses import dataclass, replace
from enum import IntEnum
from math import tan

import numpy as np

from ..faults import Code, Fault, describe_gap
from ..geometry import pose, quaternion
from ..geometry.path import Path, at_rest
from ..geometry.quaternion import Array
from ..world.limits import LimitError
from .checks.checking import checked_plan
from .objects import placed_start, placements
from .pipeline import make_plan
from .plan import Plan
from .request import Request, check_request
from .rollout.measuring import Figures

_PEAK_OVER_MEAN = 1.875  # of the speed in a minimum-jerk move
_SHORTEST_APPROACH = 1.0  # s
_APPROACH_PIECES = 8


class StartMode(IntEnum):
    NEAR = 0
    APPROACH = 1
    ADAPT = 2


@dataclass(frozen=True)
class StartRules:
    max_distance: float = 0.1  # m
    max_angle: float = 0.5  # rad
    approach_speed: float = 0.1  # m/s
    approach_angular_speed: float = 0.4  # rad/s


def shown_start(request: Request) -> Array:
    """The first primitive's start, which has moved with an object if it is near one."""
    check_request(request)
    placements(request)  # a mistyped object is the cause, if the start then seems far
    return placed_start(request)


def require_near(here: Array, request: Request, rules: StartRules) -> None:
    start, first = shown_start(request), request.primitives[0]
    metres, radians = pose.distance(here.tolist(), start.tolist())
    if metres > rules.max_distance or radians > rules.max_angle:
        moved = "" if np.allclose(start, first.start) else ", which has moved with an object"
        raise Fault(
            Code.TOO_FAR_FROM_START,
            f"the arm is {describe_gap(metres, radians)} from the start of {first.name!r}"
            f"{moved}; the most allowed is {describe_gap(rules.max_distance, rules.max_angle)}. "
            "Move it there, or set start_mode to START_APPROACH (1) or START_ADAPT (2)",
        )


def plan_from(
    here: Array, request: Request, mode: StartMode, rules: StartRules
) -> tuple[Plan, Figures]:
    """A plan that starts at rest on `here` and keeps to the limits; or a PoseDmpError."""
    check_request(request)
    if mode == StartMode.NEAR:
        require_near(here, request, rules)
    if mode != StartMode.APPROACH:
        return checked_plan(request, lambda asked: make_plan(asked, here), request.options.limits)

    start = shown_start(request)
    metres, radians = pose.distance(here.tolist(), start.tolist())
    start = np.append(start[:3], quaternion.nearest_sign(start[3:], here[3:]))
    # A straight line between quaternions turns fastest in the middle, by this tangent.
    duration = _PEAK_OVER_MEAN * max(
        metres / rules.approach_speed, 4 * tan(radians / 4) / rules.approach_angular_speed
    )

    def approached(asked: Request) -> Plan:
        slowed = max(duration, _SHORTEST_APPROACH) * max(asked.options.time_scale, 1.0)
        return _with_approach(make_plan(asked, start), here, slowed)

    return checked_plan(request, approached, request.options.limits)


def replan_from(
    here: Array, request: Request, mode: StartMode, rules: StartRules
) -> tuple[Plan, Figures]:
    """For a request that passed its checks, from where the motion before it came to rest."""
    if mode != StartMode.APPROACH:
        with suppress(LimitError):
            return plan_from(here, request, StartMode.ADAPT, rules)
    return plan_from(here, request, StartMode.APPROACH, rules)


def _with_approach(plan: Plan, here: Array, duration: float) -> Plan:
    line = Path.through([0.0, duration], np.array([at_rest(here), at_rest(plan.path.poses(0.0))]))
    times = line.grid(_APPROACH_PIECES)
    path = Path.joined([Path.through(times, line.states(times)), plan.path])
    vias = path.breaks[np.searchsorted(plan.path.breaks, plan.via_times) + _APPROACH_PIECES]
    visits = tuple(visit.at(lambda time: time + duration) for visit in plan.visits)
    return replace(plan, path=path, via_times=vias, visits=visits, approach_time=duration)
