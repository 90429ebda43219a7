"""Check an ExecuteSequence goal, and turn it into a request for the motion code."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from ...action import ExecuteSequence
from ...errors import PoseDmpError
from ...faults import Code, Fault
from ...geometry.frames import same_frame
from ...geometry.pose import checked_numbers, checked_pose
from ...learning.primitive import Primitive
from ...msg import StepOverride
from ...tasks.step import Step
from ...tasks.task import MAX_STEPS, Task, make_task
from ..common.messages.conversions import pose_from_msg, twist_from_msg


def read_goal(
    goal: ExecuteSequence.Goal,
    values: dict[str, Any],
    fetch: Callable[[Sequence[str]], list[Primitive]],
) -> Task:
    if not 1 <= len(goal.primitive_ids) <= MAX_STEPS:
        count = len(goal.primitive_ids)
        raise PoseDmpError(
            f"primitive_ids {f'has {count} IDs' if count else 'is empty'}; give 1 to {MAX_STEPS} "
            "of the IDs that primitive_library/list shows"
        )
    options = {
        "strategy": goal.strategy or values["default_strategy"],
        "timing": goal.timing or values["default_timing"],
        "time_scale": goal.time_scale,
        "start_mode": goal.start_mode,
        "crossing_speed": list(goal.crossing_speed) or None,
        "switch_speed": values["switch_speed"] or None,
    }
    steps = [Step("primitive", id) for id in goal.primitive_ids]
    task = make_task(steps, values | options, _read_overrides(goal.overrides))
    return task.with_primitives(dict(zip(task.ids, fetch(task.ids), strict=True)))


def check_frames(primitives: Sequence[Primitive], frame: str) -> None:
    for primitive in primitives:
        if primitive.frame and not same_frame(primitive.frame, frame):
            raise Fault(
                Code.WRONG_FRAME,
                f"the primitive {primitive.name!r} was taught in the frame {primitive.frame!r}, "
                f"but frame_id is {frame!r}",
            )


def _read_overrides(overrides: Sequence[StepOverride]) -> dict[str, Any]:
    """The fields of the request that go by step."""
    fields: dict[str, dict[int, Any]] = defaultdict(dict)
    for each in overrides:
        changes = list(_changes(each))
        if not changes:
            raise PoseDmpError(
                f"the override of step {each.step} sets neither use_goal nor use_crossing_twist, "
                "keep_timing, stop_after, use_gripper or skip_gripper"
            )
        for field, value in changes:
            if each.step in fields[field]:
                raise PoseDmpError(f"step {each.step} is overridden twice")
            fields[field][each.step] = value
    return fields


def _changes(override: StepOverride) -> Iterator[tuple[str, Any]]:
    step = override.step
    if override.use_goal:
        yield "goals", checked_pose(f"the goal of step {step}", pose_from_msg(override.goal))
    if override.use_crossing_twist:
        twist = twist_from_msg(override.crossing_twist)
        yield "crossing_twists", checked_numbers(f"the crossing twist of step {step}", twist, 6)
    if override.use_gripper:
        yield "gripper", override.gripper
    if override.skip_gripper:
        yield "gripper", None
    yield from ((flag, True) for flag in ("keep_timing", "stop_after") if getattr(override, flag))
