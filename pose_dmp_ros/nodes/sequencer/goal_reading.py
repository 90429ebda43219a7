"""Check an ExecuteSequence goal, and turn it into a request for the motion code."""

from collections.abc import Callable, Sequence
from typing import Any

from ...action import ExecuteSequence
from ...errors import PoseDmpError
from ...faults import Code, Fault
from ...geometry.frames import same_frame
from ...geometry.pose import checked_numbers, checked_pose
from ...geometry.quaternion import Array
from ...learning.primitive import Primitive
from ...msg import StepOverride
from ...planning.limits import Limits
from ...planning.merging import MAX_STEPS, check_options
from ...planning.plan import Options
from ...planning.start import Request, StartMode
from ...planning.strategies import find_strategy
from ..common.conversions import pose_from_msg, twist_from_msg


def read_goal(
    goal: ExecuteSequence.Goal,
    values: dict[str, Any],
    fetch: Callable[[Sequence[str]], list[Primitive]],
) -> tuple[Request, StartMode]:
    """`values` are the sequencer's parameters. The limits are left for the merger to give."""
    strategy = goal.strategy or values["default_strategy"]
    try:
        find_strategy(strategy)
    except PoseDmpError as error:
        raise Fault(Code.UNKNOWN_STRATEGY, str(error)) from None
    if not 1 <= len(goal.primitive_ids) <= MAX_STEPS:
        count = len(goal.primitive_ids)
        raise PoseDmpError(
            f"primitive_ids {f'has {count} IDs' if count else 'is empty'}; give 1 to {MAX_STEPS} "
            "of the IDs that primitive_library/list shows"
        )
    if goal.start_mode not in list(StartMode):
        modes = ", ".join(f"START_{mode.name} ({mode.value})" for mode in StartMode)
        raise PoseDmpError(f"start_mode is {goal.start_mode}; the valid ones are {modes}")
    options = Options(
        time_scale=goal.time_scale,
        crossing_speed=list(goal.crossing_speed) or None,
        switch_distance=values["switch_distance"],
        switch_speed=values["switch_speed"] or None,
        path_tolerance=values["path_tolerance"],
        limits=Limits(),
    )
    check_options(options)
    goals, twists = _read_overrides(goal.overrides)
    request = Request(fetch(goal.primitive_ids), strategy, options, goals, twists)
    return request, StartMode(goal.start_mode)


def check_frames(primitives: Sequence[Primitive], frame: str) -> None:
    for primitive in primitives:
        if primitive.frame and not same_frame(primitive.frame, frame):
            raise Fault(
                Code.WRONG_FRAME,
                f"the primitive {primitive.name!r} was taught in the frame {primitive.frame!r}, "
                f"but frame_id is {frame!r}",
            )


def _read_overrides(overrides: Sequence[StepOverride]) -> tuple[dict[int, Array], dict[int, Array]]:
    goals: dict[int, Array] = {}
    twists: dict[int, Array] = {}
    for each in overrides:
        step = each.step
        if not (each.use_goal or each.use_crossing_twist):
            raise PoseDmpError(
                f"the override of step {step} sets neither use_goal nor use_crossing_twist"
            )
        if (each.use_goal and step in goals) or (each.use_crossing_twist and step in twists):
            raise PoseDmpError(f"step {step} is overridden twice")
        if each.use_goal:
            goals[step] = checked_pose(f"the goal of step {step}", pose_from_msg(each.goal))
        if each.use_crossing_twist:
            twist = twist_from_msg(each.crossing_twist)
            twists[step] = checked_numbers(f"the crossing twist of step {step}", twist, 6)
    return goals, twists
