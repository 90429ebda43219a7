"""Merge a list of primitives into one motion."""

from collections.abc import Collection, Mapping, Sequence

from numpy.typing import ArrayLike

from ..learning.primitive import Primitive
from ..tasks.step_names import ByStep, by_step, steps_named
from ..world.limits import Limits
from ..world.robot.arm import Arm
from .checks.checking import checked_plan
from .motion import Motion
from .pipeline import make_plan
from .plan import OBJECT_RADIUS, Options
from .request import Request, check_request
from .strategies import DEFAULT_STRATEGY
from .timing import DEFAULT_TIMING

SWITCH_DISTANCE = 0.01
PATH_TOLERANCE = 0.006


def merge(
    primitives: Sequence[Primitive],
    strategy: str = DEFAULT_STRATEGY,
    *,
    time_scale: float = 1.0,
    start: ArrayLike | None = None,
    goals: ByStep[ArrayLike] | None = None,
    crossing_speed: Sequence[float] | None = None,
    crossing_twists: ByStep[ArrayLike] | None = None,
    switch_distance: float = SWITCH_DISTANCE,
    switch_speed: float | None = None,
    path_tolerance: float = PATH_TOLERANCE,
    limits: Limits | None = None,
    timing: str = DEFAULT_TIMING,
    keep_timing: Collection[int | str] = (),
    stop_after: Collection[int | str] = (),
    objects: Mapping[str, ArrayLike] | None = None,
    object_radius: float = OBJECT_RADIUS,
    gripper: ByStep[float | None] | None = None,
    arm: Arm | None = None,
    start_joints: ArrayLike | None = None,
) -> Motion:
    """Join primitives, each starting where the one before ends.

    time_scale: 2 takes twice as long.
    start, goals: poses (x, y, z, qx, qy, qz, qw); goals by step, counted from 0, or by ID.
    crossing_speed: m/s and rad/s along the bisector, for `moving_target` and `bridge`.
    crossing_twists: for the same two, the full twist at the end of a step.
    switch_distance: `switch` hands over this near the goal, in both m and rad;
    switch_speed: or, if given, below this speed, in both m/s and rad/s.
    path_tolerance: how far `bridge` and `fastest` may leave the primitives' paths, in m.
    limits: if given, a motion that breaks one raises LimitError.
    timing: `demonstrated`, `fit` or `fastest`. Without `limits`, they go by the default ones.
    keep_timing: the steps, or IDs, that `fastest` leaves at their own pace.
    stop_after: the steps, or IDs, after which the motion rests, exactly on the goal.
    objects: where objects are now, as poses by name;
    object_radius: within this many m of one, the motion moves with it.
    gripper: by step or ID, a width in m to set at its end, or None to skip what was demonstrated.
    urdf, tip: a URDF file and the tool's link in it, which are read into `arm`. A motion that
        the arm cannot follow is refused;
    start_joints: its joints at the start, from the base to the tip. Otherwise they are searched.
    """
    options = Options(
        time_scale=time_scale,
        crossing_speed=crossing_speed,
        switch_distance=switch_distance,
        switch_speed=switch_speed,
        path_tolerance=path_tolerance,
        limits=limits or Limits(),
        object_radius=object_radius,
    )
    ids = [primitive.name for primitive in primitives]
    request = Request(
        primitives,
        strategy,
        options,
        goals=by_step("goals", goals, ids),
        crossing_twists=by_step("crossing_twists", crossing_twists, ids),
        timing=timing,
        keep_timing=steps_named("keep_timing", keep_timing, ids),
        stop_after=steps_named("stop_after", stop_after, ids),
        objects=objects or {},
        gripper=by_step("gripper", gripper, ids),
        arm=arm,
        start_joints=start_joints,
    )
    check_request(request)
    if limits is None and arm is None:
        return Motion(make_plan(request, start))
    plan, _ = checked_plan(request, lambda asked: make_plan(asked, start), limits)
    return Motion(plan, limits)
