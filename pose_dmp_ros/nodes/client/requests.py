"""The client's arguments as messages. What a message can carry, the sequencer checks."""

from collections.abc import Collection, Mapping, Sequence
from typing import TypeAlias

from geometry_msgs.msg import Pose, PoseStamped, Twist

from ...action import ExecuteSequence
from ...errors import PoseDmpError
from ...msg import ObjectPose, StepOverride
from ...srv import MoveGoal
from ...tasks.step_names import ByStep, Value, by_step, steps_named
from ..common.messages.conversions import msg_from_pose, msg_from_twist
from .errors import InvalidGoalError

Goal: TypeAlias = ExecuteSequence.Goal
Place: TypeAlias = PoseStamped | Pose | Sequence[float] | str  # text is a TF frame


def make_goal(
    primitive_ids: Sequence[str],
    strategy: str,
    plan_only: bool,
    time_scale: float = 1.0,
    start_mode: int = Goal.START_NEAR,
    crossing_speed: Sequence[float] = (),
    goals: ByStep[Pose | Sequence[float]] | None = None,
    crossing_twists: ByStep[Twist | Sequence[float]] | None = None,
    planner_timeout: float = 0.0,
    timing: str = "",
    keep_timing: Collection[int | str] = (),
    stop_after: Collection[int | str] = (),
    objects: Mapping[str, Place] | None = None,
    gripper: ByStep[float | None] | None = None,
    set_start_gripper: bool = False,
) -> Goal:
    if isinstance(primitive_ids, str):
        raise InvalidGoalError(f"primitive_ids is {primitive_ids!r}; it must be a list of IDs")
    if start_mode not in range(256):
        raise InvalidGoalError(f"start_mode is {start_mode!r}; it must be 0, 1 or 2")
    overrides = [
        StepOverride(step=_step(step), use_goal=True, goal=_pose(goal))
        for step, goal in _by_step("goals", goals, primitive_ids).items()
    ]
    overrides += [
        StepOverride(step=_step(step), use_crossing_twist=True, crossing_twist=_twist(twist))
        for step, twist in _by_step("crossing_twists", crossing_twists, primitive_ids).items()
    ]
    for flag, chosen in (("keep_timing", keep_timing), ("stop_after", stop_after)):
        steps = _chosen_steps(flag, chosen, primitive_ids)
        overrides += [StepOverride(step=step, **{flag: True}) for step in steps]
    overrides += [
        StepOverride(step=_step(step), skip_gripper=True)
        if width is None
        else StepOverride(step=_step(step), use_gripper=True, gripper=float(width))
        for step, width in _by_step("gripper", gripper, primitive_ids).items()
    ]
    return Goal(
        primitive_ids=list(primitive_ids),
        strategy=strategy,
        time_scale=float(time_scale),
        overrides=overrides,
        crossing_speed=[float(speed) for speed in crossing_speed],
        start_mode=int(start_mode),
        plan_only=plan_only,
        planner_timeout=float(planner_timeout),
        await_keep_alive=not plan_only,
        timing=timing,
        objects=[make_object(name, place) for name, place in (objects or {}).items()],
        set_start_gripper=set_start_gripper,
    )


def make_move(step: int, goal: Pose | Sequence[float]) -> MoveGoal.Request:
    return MoveGoal.Request(step=_step(step), goal=_pose(goal))


def make_object(name: str, place: Place) -> ObjectPose:
    if isinstance(place, str):
        return ObjectPose(name=name, frame=place)
    if not isinstance(place, PoseStamped):
        place = PoseStamped(pose=_pose(place, f"the object {name!r}"))
    return ObjectPose(name=name, pose=place)


def _chosen_steps(flag: str, chosen: Collection[int | str], ids: Sequence[str]) -> list[int]:
    try:
        return sorted(steps_named(flag, chosen, ids))
    except PoseDmpError as error:
        raise InvalidGoalError(str(error)) from None


def _by_step(name: str, given: ByStep[Value] | None, ids: Sequence[str]) -> dict[int, Value]:
    try:
        return by_step(name, given, ids)
    except PoseDmpError as error:
        raise InvalidGoalError(str(error)) from None


def _step(step: int) -> int:
    if isinstance(step, str) or not 0 <= step < 2**32:
        raise InvalidGoalError(f"step is {step!r}; steps are counted from 0")
    return int(step)


def _pose(goal: Pose | Sequence[float], name: str = "a goal") -> Pose:
    return goal if isinstance(goal, Pose) else msg_from_pose(_counted(name, goal, 7))


def _twist(twist: Twist | Sequence[float]) -> Twist:
    return twist if isinstance(twist, Twist) else msg_from_twist(_counted("a twist", twist, 6))


def _counted(name: str, numbers: Sequence[float], count: int) -> Sequence[float]:
    if len(numbers) != count:
        raise InvalidGoalError(f"{name} is {list(numbers)}; it must be {count} numbers")
    return numbers
