"""The steps of a task from plain data, as a task file has them, with the groups spelt out."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ..errors import PoseDmpError
from ..geometry.pose import checked_numbers
from ..geometry.quaternion import Array
from . import plain
from .options import options_of
from .step import KINDS, SKIP, Step
from .task import MAX_STEPS, OPTIONS, Task, make_task

DEEPEST = 4  # groups in groups
_GROUPS = ("repeat", "grid")
Shifts = dict[str, Array]


def task_from_data(
    data: Any, defaults: Mapping[str, Any] | None = None, given: Mapping[str, Any] | None = None
) -> Task:
    """The data's own options win over the `defaults`, and those `given` beside it over both."""
    plain.check_keys("a task", data, ("steps", *OPTIONS))
    return make_task(_steps(data, 0), defaults or {}, data, given or {})


def _steps(owner: dict[str, Any], depth: int) -> list[Step]:
    items, steps = owner.get("steps"), list[Step]()
    with plain.located(owner, "steps"):
        if not isinstance(items, list) or not items:
            raise PoseDmpError(f"steps is {plain.brief(items)}; it must be a list of steps")
    for index, item in enumerate(items):
        with plain.located(items, index):
            if isinstance(item, dict) and {"steps", *_GROUPS} & set(item):
                steps += _group(item, depth + 1)
            else:
                item = (
                    item
                    if isinstance(item, dict)
                    else {"primitive": plain.as_written(items, index)}
                )
                steps.append(
                    _step(item, items.lines[index] if isinstance(items, plain.Written) else 0)
                )
            _check_count(len(steps))
    return steps


def _step(data: dict[str, Any], line: int) -> Step:
    options = options_of(Step)
    kind = next((kind for kind in KINDS if kind in data), None)
    if kind is None:
        plain.check_keys(
            "a step", data, [*KINDS, *_GROUPS, *(o for o in options if o not in KINDS)]
        )
        raise PoseDmpError(f"a step needs one of {', '.join((*KINDS, *_GROUPS))}")
    valid = [name for name, notes in options.items() if kind in notes["kinds"]]
    plain.check_keys(f"a {kind} step", data, dict.fromkeys([kind, *valid]))
    values: dict[str, Any] = {}
    for name in data:
        with plain.located(data, name):
            if name in ("primitive", "move_to") and not isinstance(data[name], list):
                values["id"] = plain.text(name, plain.as_written(data, name))
            elif name == "primitive":
                raise PoseDmpError("primitive is a list; it must be one ID")
            else:
                values[name] = options[name]["check"](name, data[name])
    if kind == "gripper" and values[kind] == SKIP:
        raise PoseDmpError("a gripper step needs a width in m")
    return Step(kind, line=line, **values)


def _group(data: dict[str, Any], depth: int) -> list[Step]:
    plain.check_keys("a group", data, (*_GROUPS, "steps"))
    if depth > DEEPEST:
        raise PoseDmpError(f"groups may be nested at most {DEEPEST} deep")
    if sum(kind in data for kind in _GROUPS) != 1:
        raise PoseDmpError("a group needs either repeat or grid")
    with plain.located(data, "grid" if "grid" in data else "repeat"):
        if "grid" in data:
            rounds = list(_grid(data["grid"]))
        else:
            rounds = [{}] * plain.whole_number("repeat", data["repeat"], 1, MAX_STEPS)
    inner = _steps(data, depth)
    _check_count(len(rounds) * len(inner))
    return [
        replace(step, rounds=((index, len(rounds)), *step.rounds), shifts=_added(step, shifts))
        for index, shifts in enumerate(rounds)
        for step in inner
    ]


def _grid(data: Any) -> Iterator[Shifts]:
    """From the place that was shown, along x first."""
    keys = ("object", "count", "spacing")
    plain.check_keys("a grid", data, keys)
    if missing := [key for key in keys if key not in data]:
        raise PoseDmpError(f"a grid needs {' and '.join(missing)}")
    with plain.located(data, "object"):
        names = plain.names("object", plain.as_written(data, "object"))
        if not names:
            raise PoseDmpError("a grid needs an object")
    with plain.located(data, "count"):
        numbers = checked_numbers("count", data["count"], 2)
        counts = [plain.whole_number("count", each, 1, MAX_STEPS) for each in numbers]
        _check_count(math.prod(counts))
    with plain.located(data, "spacing"):
        spacing = checked_numbers("spacing", data["spacing"], 2)
    for row, column in np.ndindex(counts[1], counts[0]):
        yield dict.fromkeys(names, np.append(spacing * (column, row), 0.0))


def _added(step: Step, shifts: Shifts) -> Shifts:
    return {**step.shifts, **{name: step.shifts.get(name, 0.0) + at for name, at in shifts.items()}}


def _check_count(count: int) -> None:
    if count > MAX_STEPS:
        raise PoseDmpError(f"that makes {count:,} steps or more; a task may have {MAX_STEPS:,}")
