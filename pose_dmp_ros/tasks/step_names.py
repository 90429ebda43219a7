"""The steps of a sequence, as users name them: by number from 0, or by a primitive's ID."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeAlias, TypeVar

from ..errors import PoseDmpError

Value = TypeVar("Value")
ByStep: TypeAlias = Mapping[int, Value] | Mapping[str, Value] | Mapping[int | str, Value]


def steps_named(what: str, given: Iterable[int | str], ids: Sequence[str]) -> set[int]:
    """An ID stands for every step with that primitive."""
    steps: set[int] = set()
    for each in given if isinstance(given, Iterable) and not isinstance(given, str) else [given]:
        if not isinstance(each, str):
            if each not in range(len(ids)):
                last = len(ids) - 1
                raise PoseDmpError(f"{what} is for step {each!r}; the steps are 0 to {last}")
            steps.add(int(each))
        elif each in ids:
            steps.update(step for step, id in enumerate(ids) if id == each)
        else:
            valid = ", ".join(dict.fromkeys(ids))
            raise PoseDmpError(f"{what} names {each!r}, which is not in the sequence: {valid}")
    return steps


def by_step(what: str, given: Mapping[Any, Value] | None, ids: Sequence[str]) -> dict[int, Value]:
    """With each ID replaced by its steps."""
    if not isinstance(given or {}, Mapping):
        raise PoseDmpError(f"{what} must give its values by step or by ID")
    values: dict[int, Value] = {}
    for key, value in (given or {}).items():
        for step in sorted(steps_named(what, [key], ids)):
            if step in values:
                raise PoseDmpError(f"{what} is given twice for step {step} ({ids[step]!r})")
            values[step] = value
    return values
