"""What is asked of the arm. Every value is checked here, once, as the task is made."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from enum import IntEnum
from typing import Any

from ..errors import PoseDmpError
from ..faults import Code, Fault
from ..geometry.frames import common_frame
from ..geometry.pose import checked_numbers
from ..learning.objects import OBJECT_RADIUS
from ..learning.primitive import Primitive
from . import plain
from .obstacles import Obstacle, checked_obstacles
from .options import option, options_of
from .plain_motions import backwards
from .pressing import force_limit
from .step import Step
from .step_names import by_step, steps_named
from .whereabouts import Whereabouts, checked_whereabouts

STRATEGIES = ("stop", "switch", "moving_target", "overlap", "bridge")
TIMINGS = ("demonstrated", "fit", "fastest", "careful")
DEFAULT_STRATEGY, DEFAULT_TIMING = "overlap", TIMINGS[0]
SWITCH_DISTANCE, PATH_TOLERANCE = 0.01, 0.006  # m
TIME_SCALE_RANGE = (0.1, 100.0)
MAX_STEPS = 10_000


class StartMode(IntEnum):
    NEAR = 0
    APPROACH = 1
    ADAPT = 2


def _choice(name: str, value: Any, valid: Sequence[str], code: Code = Code.INVALID_GOAL) -> str:
    if value not in valid:
        raise Fault(
            code, f"unknown {name} {plain.brief(value)}; the valid ones are {', '.join(valid)}"
        )
    return str(value)


def _start_mode(name: str, value: Any) -> StartMode:
    for mode in StartMode:
        if value == mode or str(value).upper().removeprefix("START_") == mode.name:
            return mode
    modes = ", ".join(f"START_{mode.name} ({mode.value})" for mode in StartMode)
    raise PoseDmpError(f"{name} is {plain.brief(value)}; the valid ones are {modes}")


def _speeds(name: str, value: Any) -> list[float]:
    return [plain.number(name, speed, 0, 100) for speed in checked_numbers(name, value, 2)]


def _timeout(name: str, value: Any) -> float:
    return 0.0 if value == 0 else plain.number(name, value, 0.1, 3600)


def _objects(name: str, given: Any) -> dict[str, Whereabouts]:
    if not isinstance(given, Mapping):
        raise PoseDmpError(f"{name} is {plain.brief(given)}; it must give poses or frames by name")
    objects = {}
    for key, value in given.items():
        with plain.located(given, key):
            objects[str(key)] = checked_whereabouts(key, value)
    return objects


@dataclass(frozen=True, eq=False)
class Task:
    """Steps count from 0, with every round of a group spelt out. Make one with `make_task`."""

    steps: tuple[Step, ...]
    strategy: str = option(DEFAULT_STRATEGY, _choice, STRATEGIES, Code.UNKNOWN_STRATEGY)
    timing: str = option(DEFAULT_TIMING, _choice, TIMINGS)
    time_scale: float = option(1.0, plain.number, *TIME_SCALE_RANGE)
    start_mode: StartMode = option(StartMode.NEAR, _start_mode)
    crossing_speed: Sequence[float] | None = option(None, _speeds)  # m/s, rad/s
    switch_distance: float = option(SWITCH_DISTANCE, plain.positive)
    switch_speed: float | None = option(None, plain.positive)
    path_tolerance: float = option(PATH_TOLERANCE, plain.number, 1e-4, 1)
    objects: Mapping[str, Whereabouts] = option({}, _objects)
    object_radius: float = option(OBJECT_RADIUS, plain.number, 1e-3, 10)
    round_objects: Sequence[str] = option((), plain.names)
    follow_objects: bool = option(False, plain.flag)
    avoid: bool = option(False, plain.flag)
    obstacles: Mapping[str, Obstacle] = option({}, checked_obstacles)
    set_start_gripper: bool = option(False, plain.flag)
    planner_timeout: float = option(0.0, _timeout)
    max_force: float = option(0.0, force_limit)  # N; 0 is none
    joints: bool = option(False, plain.flag)  # they are commanded, in place of the tool's pose

    @property
    def retimed(self) -> bool:
        return self.timing != DEFAULT_TIMING

    @property
    def hurried(self) -> bool:
        """Whether the timing finds its own way from step to step, in place of the strategy's."""
        return self.timing in ("fastest", "careful")

    @property
    def feels(self) -> bool:
        """Whether it has any use for a force sensor."""
        return bool(self.max_force) or any(step.presses for step in self.steps)

    @property
    def ids(self) -> list[str]:
        """Of the primitives that it needs, each once."""
        return list(dict.fromkeys(step.id for step in self.steps if step.id))

    @property
    def primitives(self) -> list[Primitive]:
        return list(dict.fromkeys(step.primitive for step in self.steps if step.primitive))

    @property
    def known_objects(self) -> set[str]:
        return {name for step in self.steps if step.shown for name in step.shown.objects}

    @property
    def frame(self) -> str:
        return common_frame((each.frame for each in self.primitives), "primitives")

    def with_primitives(self, found: Mapping[str, Primitive]) -> "Task":
        back = {id: backwards(found[id]) for id in {s.id for s in self.steps if s.reverse}}
        steps = [replace(s, primitive=(back if s.reverse else found).get(s.id)) for s in self.steps]
        return replace(self, steps=tuple(steps))


BY_STEP = {n["by_step"]: name for name, n in options_of(Step).items() if "by_step" in n}
OPTIONS = (*options_of(Task), *BY_STEP)


def make_task(steps: Sequence[Step], *layers: Mapping[str, Any]) -> Task:
    """Each layer gives options as plain data, and wins over those before it. None is left out."""
    if not 1 <= len(steps) <= MAX_STEPS:
        raise PoseDmpError(f"{len(steps)} primitives were given; a sequence takes 1 to {MAX_STEPS}")
    steps, values = list(steps), dict[str, Any]()
    for layer in layers:
        for name in (name for name in OPTIONS if layer.get(name) is not None):
            with plain.located(layer, name):
                if name in BY_STEP:
                    _set_by_step(steps, name, layer[name])
                else:
                    value = options_of(Task)[name]["check"](name, layer[name])
                    by_name = isinstance(value, dict)
                    values[name] = values.get(name, {}) | value if by_name else value
    if steps[-1].crossing_twist is not None:
        raise PoseDmpError(
            f"a crossing twist is for step {len(steps) - 1}; only a step that is followed by "
            f"another can have one, and the last step is {len(steps) - 1}"
        )
    return Task(tuple(steps), **values)


def steps_of(primitives: Sequence[Primitive]) -> list[Step]:
    return [Step("primitive", each.name, each) for each in primitives]


def _set_by_step(steps: list[Step], name: str, given: Any) -> None:
    field, ids = BY_STEP[name], [step.name for step in steps]
    notes, what = options_of(Step)[field], field.replace("_", " ")
    if notes["default"] is False:
        values = dict.fromkeys(steps_named(name, given, ids), True)
    else:
        values = by_step(name, given, ids)
    for index, value in values.items():
        if steps[index].kind not in notes["kinds"]:
            raise PoseDmpError(f"{name} is for step {index}, which as a {ids[index]} can have none")
        value = notes["check"](f"the {what} of step {index}", value)
        steps[index] = replace(steps[index], **{field: value})
