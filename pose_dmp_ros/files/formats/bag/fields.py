"""The numbers inside a message of any type, each with the path that leads to it."""

import dataclasses
import math
from collections.abc import Callable, Iterator
from functools import partial, reduce
from operator import attrgetter
from types import SimpleNamespace
from typing import Any, NamedTuple

import numpy as np

_LONGEST = 64  # items; a longer list is a scan, an image or the like
_NAME_LISTS = ("name", "names", "joint_names")
_NAME_FIELDS = ("child_frame_id", "name", "rigid_body_name", "subject_name")


class Named(NamedTuple):
    """The item of a list that has this name. Its place may change from message to message."""

    field: str
    name: str


Path = tuple[str | int | Named, ...]


def paths_in(message: Any, path: Path = ()) -> Iterator[Path]:
    if isinstance(message, int | float | np.number | np.bool_):
        yield path
    elif isinstance(message, list) and len(message) <= _LONGEST:  # as only JSON nests them
        for i, item in enumerate(message):
            yield from paths_in(item, (*path, i))
    else:
        for field in fields_of(message):
            if field not in ("header", "layout"):
                yield from _paths_in_field(message, field, path)


def fields_of(message: Any) -> list[str]:
    if dataclasses.is_dataclass(message):  # whose constants are fields with a default
        return [x.name for x in dataclasses.fields(message) if x.default is dataclasses.MISSING]
    return list(vars(message)) if isinstance(message, SimpleNamespace) else []


def name_of(path: Path) -> str:
    if len(path) > 2 and all(isinstance(step, int) and step < 4 for step in path[-2:]):
        return f"{name_of(path[:-1])}{path[-1]}"  # a matrix's row and column make one number
    parts = (
        f"_{step}"
        if isinstance(step, int)
        else f"/{step if isinstance(step, str) else '/'.join(step)}"
        for step in path
    )
    return "".join(parts)


def getter(path: Path) -> Callable[[Any], Any]:
    """It gives NaN for what a message lacks."""
    follow: Callable[[Any], Any] = partial(reduce, _step, path)
    if path and all(isinstance(step, str) and "." not in step for step in path):
        follow = attrgetter(".".join(map(str, path)))

    def get(message: Any) -> Any:
        try:
            return follow(message)
        except (AttributeError, IndexError, TypeError, ValueError):
            return math.nan

    return get


def innermost(message: Any, path: Path, field: str) -> Callable[[Any], Any] | None:
    """A getter of the field, such as the header, that is nearest to the end of the path."""
    for end in range(len(path) - 1, -1, -1):
        if hasattr(getter(path[:end])(message), field):
            return getter((*path[:end], field))
    return None


def _paths_in_field(message: Any, field: str, path: Path) -> Iterator[Path]:
    value = getattr(message, field)
    if not isinstance(value, list | np.ndarray):
        yield from paths_in(value, (*path, field))
    elif (names := _names(message, value)) or len(value) <= _LONGEST:
        for i, item in enumerate(value):
            yield from paths_in(
                item, (*path, Named(field, names[i])) if names else (*path, field, i)
            )


def _names(message: Any, items: Any) -> list[str]:
    """From a list beside the items, as in JointState, or from the items themselves."""
    for field in _NAME_LISTS:
        names = getattr(message, field, None)
        if isinstance(names, list) and len(names) == len(items) and _are_texts(names):
            return names
    for field in _NAME_FIELDS if len(items) else ():
        if isinstance(getattr(items[0], field, None), str):
            names = [getattr(item, field, "") for item in items]
            return names if all(names) else []
    return []


def _are_texts(items: list) -> bool:
    return bool(items) and isinstance(items[0], str)


def _step(value: Any, step: str | int | Named) -> Any:
    if isinstance(step, Named):
        items = getattr(value, step.field)
        return items[_names(value, items).index(step.name)]
    return value[step] if isinstance(step, int) else getattr(value, step)
