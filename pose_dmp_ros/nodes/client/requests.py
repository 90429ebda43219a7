"""The client's arguments as messages. What a message can carry, the sequencer checks."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeAlias

from geometry_msgs.msg import Pose, PoseStamped, Twist

from ...action import ExecuteSequence
from ...errors import PoseDmpError
from ...files.task_file import is_task_file, read_task_text
from ...msg import ObjectPose, Obstacle, StepOverride
from ...srv import MoveGoal
from ...tasks import plain
from ...tasks.options import options_of
from ...tasks.task import BY_STEP, OPTIONS, Task
from ..common.messages.conversions import msg_from_pose, msg_from_twist
from ..common.messages.obstacles import msg_from_obstacle
from .errors import InvalidGoalError

Goal: TypeAlias = ExecuteSequence.Goal
Place: TypeAlias = PoseStamped | Pose | Sequence[float] | str  # text is a TF frame


def make_goal(
    primitive_ids: Sequence[str], plan_only: bool, task: str | Path = "", **options: Any
) -> Goal:
    """An option is named after its field in the goal, or in a step's override."""
    if isinstance(primitive_ids, str):
        raise InvalidGoalError(f"primitive_ids is {primitive_ids!r}; it must be a list of IDs")
    goal = Goal(primitive_ids=list(primitive_ids), plan_only=plan_only, task=str(task))
    goal.await_keep_alive = not plan_only
    options = {name: value for name, value in options.items() if value is not None}
    try:
        if task and is_task_file(task):
            goal.task_text = read_task_text(task)
        for name, value in options.items():
            if name in BY_STEP:
                goal.overrides = [*goal.overrides, *_overrides(name, value)]
            else:
                _set_field(goal, name, value)
    except PoseDmpError as error:
        raise InvalidGoalError(str(error)) from None
    return goal


def make_move(step: int, goal: Pose | Sequence[float]) -> MoveGoal.Request:
    return MoveGoal.Request(step=_step(step), goal=_pose(goal))


def make_object(name: str, place: Place) -> ObjectPose:
    if isinstance(place, str):
        return ObjectPose(name=name, frame=place)
    if not isinstance(place, PoseStamped):
        place = PoseStamped(pose=_pose(place, f"the object {name!r}"))
    return ObjectPose(name=name, pose=place)


def make_obstacle(name: str, given: Mapping[str, Any]) -> Obstacle:
    """Its `pose` may be any `Place`."""
    place = given.get("pose") if isinstance(given, Mapping) else None
    try:
        if not isinstance(place, Pose | PoseStamped):
            return msg_from_obstacle(name, given)
        message = msg_from_obstacle(name, {**given, "pose": [0, 0, 0]})
    except PoseDmpError as error:
        raise InvalidGoalError(str(error)) from None
    message.pose = make_object(name, place).pose
    return message


def _set_field(goal: Goal, name: str, value: Any) -> None:
    if name not in (*OPTIONS, "task_text") or not hasattr(goal, name):
        valid = ", ".join(each for each in OPTIONS if each in BY_STEP or hasattr(goal, each))
        raise TypeError(f"there is no option {name!r}; the valid ones are task, {valid}")
    if name == "objects":
        value = [make_object(*each) for each in value.items()]
    elif name == "obstacles":
        named = isinstance(value, Mapping)
        value = [make_obstacle(*each) for each in value.items()] if named else list(value)
    elif name == "start_mode":
        value = int(options_of(Task)[name]["check"](name, value))
    elif name == "crossing_speed":
        value = [float(speed) for speed in value]
    elif name == "round_objects":
        value = list(plain.names(name, value))
    else:
        value = type(getattr(goal, name))(value)
    setattr(goal, name, value)
    if isinstance(value, int | float):
        goal.given_options.append(name)


def _overrides(name: str, given: Any) -> list[StepOverride]:
    """The steps of a task are not known here, so an ID is left for the sequencer to look up."""
    field = BY_STEP[name]
    if isinstance(getattr(StepOverride(), field), bool):
        keys = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
        values = [(key, {field: True}) for key in dict.fromkeys(keys)]
    else:
        values = [(key, _fields(field, value)) for key, value in given.items()]
    return [
        StepOverride(primitive_id=key, **fields)
        if isinstance(key, str)
        else StepOverride(step=_step(key), **fields)
        for key, fields in values
    ]


def _fields(field: str, value: Any) -> dict[str, Any]:
    if field == "gripper" and value is None:
        return {"skip_gripper": True}
    kind = type(getattr(StepOverride(), field))
    writers: dict[type, Callable[[Any], Any]] = {Pose: _pose, Twist: _twist}
    return {f"use_{field}": True, field: writers.get(kind, kind)(value)}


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
