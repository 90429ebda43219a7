"""From a request to a plan: place the steps, join them, retime the path."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from ..geometry import pose
from ..geometry.path import Path
from ..geometry.quaternion import Array
from .bending import Site
from .checks.reach import speed_cap
from .events import gripper_events
from .objects import lay_out, located_visits, placed_start, placements
from .plan import Plan, Step
from .request import Request
from .strategies.joining import join
from .timing import DEFAULT_TIMING, retime


def make_plan(request: Request, start: ArrayLike | None = None) -> Plan:
    """The plan for a checked request. It is not yet held against the limits."""
    options = request.options
    objects = placements(request)
    opening, events = gripper_events(request)
    rests = {*request.stop_after, *(event.step for event in events)}
    here = placed_start(request) if start is None else pose.checked_pose("the start", start)

    layout = lay_out(request, here)
    steps = _place(request, layout.sites, here)
    paths = join(steps, request.strategy, options, rests)
    path = Path.joined(paths)
    plan = Plan(
        names=tuple(step.primitive.name for step in steps),
        goals=np.array([step.goal for step in steps]),
        via_times=path.breaks[np.cumsum([len(part.coefficients) for part in paths])],
        stiffness=np.array([step.primitive.stiffness for step in steps]) / options.time_scale**2,
        path=path,
        own_paths=tuple(step.path for step in steps),
        events=events,
        opening=opening,
        objects=objects,
        given_goals=frozenset(map(int, request.goals)),
    )
    plan = _retimed(plan, request, rests)
    if not layout.visits:
        return plan
    return replace(plan, visits=located_visits(plan, layout.visits, options.time_scale))


def _place(request: Request, sites: list[Site | None], here: Array) -> list[Step]:
    """Each step from where the one before ends."""
    steps = []
    for i, (primitive, site) in enumerate(zip(request.primitives, sites, strict=True)):
        goal = pose.checked_pose(f"the goal of step {i}", request.goals.get(i, primitive.goal))
        twist = None
        if i in request.crossing_twists:
            name = f"the crossing twist of step {i}"
            twist = pose.checked_numbers(name, request.crossing_twists[i], 6)
        if site and i in request.goals:
            site = replace(site, goal=goal)
        path = site.place(site.shown, here) if site else primitive.path(here, goal)
        path = path.scaled(request.options.time_scale)
        here = path.poses(path.duration)  # the goal, with the sign that the path arrives in
        steps.append(Step(i, primitive, here, path, twist, site))
    return steps


def _retimed(plan: Plan, request: Request, rests: set[int]) -> Plan:
    if request.timing == DEFAULT_TIMING:
        return plan
    options, steps = request.options, set(range(len(plan.names)))
    crossings = set(request.crossing_twists)
    if options.crossing_speed is not None and request.strategy in ("bridge", "moving_target"):
        crossings = steps - rests - {max(steps)}
    plan = retime(
        plan,
        request.timing,
        options.limits,
        tolerance=options.path_tolerance,
        keep_timing=request.keep_timing,
        rests=steps if request.strategy == "stop" else rests,
        crossings=crossings,
        time_scale=options.time_scale,
        speed_cap=speed_cap(request.arm, request.start_joints) if request.arm else None,
    )
    return replace(plan, retimed=True)
