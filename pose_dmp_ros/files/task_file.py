"""Task files: YAML, on its own or stored in a library."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from ..errors import PoseDmpError
from ..tasks.reading import task_from_data
from ..tasks.task import Task
from .library import Library
from .yaml_lines import parse_yaml, read_text

_SUFFIXES = (".yaml", ".yml")


def is_task_file(task: str | Path) -> bool:
    """Otherwise it is a name in the library."""
    return isinstance(task, Path) or "/" in task or task.lower().endswith(_SUFFIXES)


def read_task_text(task: str | Path, library: Library | None = None) -> str:
    if is_task_file(task):
        with _about(task):
            return read_text(task)
    if library is None:
        raise PoseDmpError(f"the task {task!r} is no YAML file, so give the library that holds it")
    return library.task_text(str(task))


def parse_task(
    text: str,
    name: str | Path = "",
    defaults: Mapping[str, Any] | None = None,
    given: Mapping[str, Any] | None = None,
) -> Task:
    """Its primitives are not looked up yet. `name` is for the errors."""
    with _about(name):
        return task_from_data(parse_yaml(text), defaults, given)


def read_task(
    task: str | Path, library: Library | None, given: Mapping[str, Any] | None = None
) -> Task:
    """By its name or file, with its primitives."""
    parsed = parse_task(read_task_text(task, library), task, given=given)
    if library is None and parsed.ids:
        raise PoseDmpError(f"the task runs {parsed.ids[0]!r}, so give the library that holds it")
    found = {}
    for step in parsed.steps:
        if library and step.id and step.id not in found:
            with _about(task, step.line):
                found[step.id] = library.get(step.id)
    return parsed.with_primitives(found)


@contextmanager
def _about(name: str | Path, line: int = 0) -> Iterator[None]:
    try:
        yield
    except PoseDmpError as error:
        error.args = (f"{name or 'the task'}: {f'line {line}: ' * bool(line)}{error}",)
        raise
