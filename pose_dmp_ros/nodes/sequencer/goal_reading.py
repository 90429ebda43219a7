"""An ExecuteSequence goal as plain data, of which a task is made."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeAlias

from geometry_msgs.msg import Pose, Twist

from ...action import ExecuteSequence
from ...errors import PoseDmpError
from ...files.task_file import parse_task
from ...msg import StepOverride
from ...tasks.step import Step
from ...tasks.task import BY_STEP, MAX_STEPS, OPTIONS, Task, make_task
from ..common.library_link import LibraryLink
from ..common.messages.conversions import pose_from_msg, twist_from_msg
from ..common.messages.objects import whereabouts_from
from ..common.messages.obstacles import obstacles_from
from .parameters import task_defaults

Goal: TypeAlias = ExecuteSequence.Goal

_UNSET = Goal()
_READERS: dict[type, Callable[[Any], Any]] = {Pose: pose_from_msg, Twist: twist_from_msg}


def read_goal(
    goal: Goal, values: dict[str, Any], library: LibraryLink, interrupt: Callable[[], None]
) -> Task:
    """`values` are the sequencer's parameters. It blocks while the library answers."""
    defaults = task_defaults(values)
    given = _options(goal) | _by_step(goal.overrides)
    if goal.task or goal.task_text:
        if goal.primitive_ids:
            raise PoseDmpError("the goal has both primitive_ids and a task; give one")
        text = goal.task_text or library.task_text(goal.task, interrupt)
        task = parse_task(text, goal.task, defaults, given)
    elif 1 <= (count := len(goal.primitive_ids)) <= MAX_STEPS:
        task = make_task([Step("primitive", id) for id in goal.primitive_ids], defaults, given)
    else:
        raise PoseDmpError(
            f"primitive_ids {f'has {count} IDs' if count else 'is empty'}; give 1 to {MAX_STEPS} "
            "of the IDs that primitive_library/list shows, or a task"
        )
    found = library.primitives(task.ids, interrupt)
    return task.with_primitives(dict(zip(task.ids, found, strict=True)))


def _options(goal: Goal) -> dict[str, Any]:
    """A field has its option's name, and counts if it is not at its default."""
    given = {
        name: getattr(goal, name)
        for name in OPTIONS
        if hasattr(goal, name)
        and (getattr(goal, name) != getattr(_UNSET, name) or name in goal.given_options)
    }
    given["obstacles"] = obstacles_from(goal.obstacles)
    objects = given["objects"] = {}
    for each in goal.objects:
        if each.name in objects:
            raise PoseDmpError(f"the object {each.name!r} is given twice")
        objects[each.name] = whereabouts_from(each)
    return given


def _by_step(overrides: Sequence[StepOverride]) -> dict[str, dict[int | str, Any]]:
    options: dict[str, dict[int | str, Any]] = defaultdict(dict)
    for each in overrides:
        changes = list(_changes(each))
        if not changes:
            kinds = each.get_fields_and_field_types()
            first, *rest = (name for name, kind in kinds.items() if kind == "boolean")
            raise PoseDmpError(
                f"the override of step {each.step} sets neither {first} nor {', '.join(rest)}"
            )
        for option, value in changes:
            if (key := each.primitive_id or each.step) in options[option]:
                raise PoseDmpError(f"step {key!r} is overridden twice")
            options[option][key] = value
    return options


def _changes(override: StepOverride) -> Iterator[tuple[str, Any]]:
    """A step's option is a flag, or a value with a `use_` flag."""
    for option, field in BY_STEP.items():
        value = getattr(override, field, False)
        if getattr(override, f"use_{field}", value):
            yield option, _READERS.get(type(value), lambda plain: plain)(value)
    if override.skip_gripper:
        yield "gripper", None
