"""Merge a list of primitives into one motion."""

import math
from collections.abc import Callable, Mapping, Sequence

import numpy as np
from numpy.typing import ArrayLike

from ..errors import PoseDmpError, require_positive, require_within
from ..geometry import pose
from ..geometry.frames import common_frame
from ..geometry.path import Path
from ..geometry.quaternion import Array
from ..learning.primitive import Primitive
from .figures import Figures, broken_limit, check_workspace, measure, slowdown_needed
from .limits import LimitError, Limits
from .motion import Motion
from .plan import Options, Plan, Step
from .strategies import DEFAULT_STRATEGY, find_strategy

TIME_SCALE_RANGE = (0.1, 100.0)
MAX_STEPS = 10_000
SWITCH_DISTANCE = 0.01
PATH_TOLERANCE = 0.006


def merge(
    primitives: Sequence[Primitive],
    strategy: str = DEFAULT_STRATEGY,
    *,
    time_scale: float = 1.0,
    start: ArrayLike | None = None,
    goals: Mapping[int, ArrayLike] | None = None,
    crossing_speed: Sequence[float] | None = None,
    crossing_twists: Mapping[int, ArrayLike] | None = None,
    switch_distance: float = SWITCH_DISTANCE,
    switch_speed: float | None = None,
    path_tolerance: float = PATH_TOLERANCE,
    limits: Limits | None = None,
) -> Motion:
    """Join primitives, each starting where the one before ends.

    time_scale: 2 takes twice as long.
    start, goals: poses (x, y, z, qx, qy, qz, qw); goals by step, counted from 0.
    crossing_speed: m/s and rad/s along the bisector, for `moving_target` and `bridge`.
    crossing_twists: for the same two, the full twist at the end of a step.
    switch_distance: `switch` hands over this near the goal, in both m and rad;
    switch_speed: or, if given, below this speed, in both m/s and rad/s.
    path_tolerance: how far `bridge` may leave the primitives' paths, in m.
    limits: if given, a motion that breaks one raises LimitError.
    """

    def plan_at(scale: float) -> Plan:
        options = Options(
            scale, crossing_speed, switch_distance, switch_speed, path_tolerance, limits or Limits()
        )
        return make_plan(primitives, strategy, options, start, goals or {}, crossing_twists or {})

    plan = plan_at(time_scale) if limits is None else within_limits(plan_at, time_scale, limits)[0]
    return Motion(plan, limits)


def within_limits(
    plan_at: Callable[[float], Plan], time_scale: float, limits: Limits
) -> tuple[Plan, Figures]:
    """The plan at this time scale and its figures, or a LimitError with a time scale that fits."""
    plan = plan_at(time_scale)
    figures = measure(plan)
    check_workspace(plan, figures, limits)
    fault = broken_limit(plan, figures, limits)
    if fault is None:
        return plan, figures
    # A chosen crossing velocity does not slow down with the rest, so try before promising.
    for _ in range(4):
        needed = max(slowdown_needed(figures.peaks, limits).values())
        time_scale = math.ceil(101 * time_scale * needed) / 100
        if time_scale > TIME_SCALE_RANGE[1]:
            break
        plan = plan_at(time_scale)
        figures = measure(plan)
        if broken_limit(plan, figures, limits) is None:
            raise LimitError(f"{fault}; time scale {time_scale:g} would fit", time_scale)
    raise LimitError(f"{fault}; slowing down does not help")


def make_plan(
    primitives: Sequence[Primitive],
    strategy: str,
    options: Options,
    start: ArrayLike | None,
    goals: Mapping[int, ArrayLike],
    crossing_twists: Mapping[int, ArrayLike],
) -> Plan:
    join = find_strategy(strategy)
    check_options(options)
    steps = _place(primitives, options.time_scale, start, goals, crossing_twists)
    paths = join(steps, options)
    path = Path.joined(paths)
    return Plan(
        names=tuple(primitive.name for primitive in primitives),
        goals=np.array([step.goal for step in steps]),
        via_times=path.breaks[np.cumsum([len(part.coefficients) for part in paths])],
        stiffness=np.array([each.stiffness for each in primitives]) / options.time_scale**2,
        path=path,
        own_paths=tuple(step.path for step in steps),
    )


def check_options(options: Options) -> None:
    require_within("time_scale", options.time_scale, *TIME_SCALE_RANGE)
    require_positive("switch_distance", options.switch_distance)
    require_within("path_tolerance", options.path_tolerance, 1e-4, 1.0)
    if options.switch_speed is not None:
        require_positive("switch_speed", options.switch_speed)
    if options.crossing_speed is not None:
        for speed in pose.checked_numbers("crossing_speed", options.crossing_speed, 2):
            require_within("crossing_speed", speed, 0.0, 100.0)


def _place(
    primitives: Sequence[Primitive],
    time_scale: float,
    start: ArrayLike | None,
    goals: Mapping[int, ArrayLike],
    crossing_twists: Mapping[int, ArrayLike],
) -> list[Step]:
    count = len(primitives)
    if not 1 <= count <= MAX_STEPS:
        raise PoseDmpError(f"{count} primitives were given; a sequence takes 1 to {MAX_STEPS}")
    common_frame((primitive.frame for primitive in primitives), "primitives")
    for index in goals:
        if index not in range(count):
            raise PoseDmpError(f"a goal is for step {index!r}; the steps are 0 to {count - 1}")
    for index in crossing_twists:
        if index not in range(count - 1):
            raise PoseDmpError(
                f"a crossing twist is for step {index!r}; only a step that is followed by "
                f"another can have one, and the last step is {count - 1}"
            )

    here: Array = primitives[0].start if start is None else pose.checked_pose("the start", start)
    steps = []
    for i, primitive in enumerate(primitives):
        goal = pose.checked_pose(f"the goal of step {i}", goals.get(i, primitive.goal))
        twist = None
        if i in crossing_twists:
            twist = pose.checked_numbers(f"the crossing twist of step {i}", crossing_twists[i], 6)
        path = primitive.path(here, goal).scaled(time_scale)
        here = path.poses(path.duration)  # the goal, with the sign that the path arrives in
        steps.append(Step(primitive, here, path, twist))
    return steps
