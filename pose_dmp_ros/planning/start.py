"""Plan a sequence from where the arm is."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from enum import IntEnum
from math import tan

import numpy as np

from ..faults import Code, Fault, describe_gap
from ..geometry import pose, quaternion
from ..geometry.path import Path, at_rest
from ..geometry.quaternion import Array
from ..learning.primitive import Primitive
from .figures import Figures
from .limits import LimitError
from .merging import make_plan, within_limits
from .plan import Options, Plan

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


@dataclass(frozen=True)
class Request:
    primitives: Sequence[Primitive]
    strategy: str
    options: Options
    goals: Mapping[int, Array]
    crossing_twists: Mapping[int, Array]


def plan_from(
    here: Array, request: Request, mode: StartMode, rules: StartRules
) -> tuple[Plan, Figures]:
    """A plan that starts at rest on `here` and keeps to the limits; or a PoseDmpError."""
    first = request.primitives[0]
    metres, radians = pose.distance(here.tolist(), first.start.tolist())
    far = metres > rules.max_distance or radians > rules.max_angle
    if far and mode == StartMode.NEAR:
        raise Fault(
            Code.TOO_FAR_FROM_START,
            f"the arm is {describe_gap(metres, radians)} from the start of {first.name!r}; the "
            f"most allowed is {describe_gap(rules.max_distance, rules.max_angle)}. Move it "
            "there, or set start_mode to START_APPROACH (1) or START_ADAPT (2)",
        )

    def plan_at(time_scale: float) -> Plan:
        start = here
        if mode == StartMode.APPROACH:
            start = np.append(first.start[:3], quaternion.nearest_sign(first.start[3:], here[3:]))
        options = replace(request.options, time_scale=time_scale)
        plan = make_plan(
            request.primitives,
            request.strategy,
            options,
            start,
            request.goals,
            request.crossing_twists,
        )
        if mode != StartMode.APPROACH:
            return plan
        # A straight line between quaternions turns fastest in the middle, by this tangent.
        duration = _PEAK_OVER_MEAN * max(
            metres / rules.approach_speed, 4 * tan(radians / 4) / rules.approach_angular_speed
        )
        return _with_approach(plan, here, max(duration, _SHORTEST_APPROACH) * max(time_scale, 1.0))

    return within_limits(plan_at, request.options.time_scale, request.options.limits)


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
    return replace(plan, path=path, via_times=vias, approach_time=duration)
