"""Which stored tasks use a primitive."""

import warnings
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import Any

from ...errors import PoseDmpError, PoseDmpWarning
from ...tasks.plain import as_written
from ..yaml_lines import parse_yaml
from . import Library
from .names import in_words


def primitives_by_task(library: Library) -> dict[str, list[str]]:
    """Also for a task that would be refused, as long as it is YAML."""
    used: dict[str, list[str]] = {}
    for name in library.task_names():
        used[name] = []
        with suppress(PoseDmpError):
            used[name] = list(dict.fromkeys(_ids_in(parse_yaml(library.task_text(name)))))
    return used


def warn_of_tasks_using(library: Library, ids: Iterable[str], problem: str) -> None:
    used = primitives_by_task(library)
    for id in ids:
        if tasks := [name for name in used if id in used[name]]:
            who = "the task {} uses" if len(tasks) == 1 else "the tasks {} use"
            message = f"{who.format(in_words(tasks))} {id!r}, {problem}"
            warnings.warn(message, PoseDmpWarning, stacklevel=2)


def _ids_in(group: Any) -> Iterator[str]:
    steps = group.get("steps") if isinstance(group, dict) else None
    for i, step in enumerate(steps if isinstance(steps, list) else ()):
        if isinstance(step, dict):
            names = [as_written(step, key) for key in ("primitive", "move_to") if key in step]
        else:
            names = [as_written(steps, i)]
        yield from (name for name in names if isinstance(name, str))
        yield from _ids_in(step)
