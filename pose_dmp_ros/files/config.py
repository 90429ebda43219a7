"""Limits from a ROS parameter file, so that the command line and the nodes share one."""

import math
from collections.abc import Iterator
from dataclasses import fields
from pathlib import Path
from typing import Any

import yaml

from ..errors import PoseDmpError
from ..world.limits import Limits

MAX_FILE_BYTES = 10**6
# Where the limits may stand. As in ROS, a node's own section overrides the wildcard.
_NODES = ("/**", "/*", "/**/merger", "/merger", "merger")


def read_limits(path: str | Path) -> Limits:
    """The file's limits; those that it leaves out keep their defaults."""
    try:
        given = _given_limits(_document(Path(path)))
        return Limits(**{name: _value(name, value) for name, value in given.items()})
    except PoseDmpError as error:
        raise PoseDmpError(f"{path}: {error}") from error


def _document(path: Path) -> Any:
    try:
        with path.open("rb") as stream:
            text = stream.read(MAX_FILE_BYTES + 1)
        if len(text) > MAX_FILE_BYTES:
            raise PoseDmpError(f"larger than {MAX_FILE_BYTES:,} bytes")
        return yaml.safe_load(text)
    except OSError as error:
        raise PoseDmpError(error.strerror) from error
    except (yaml.YAMLError, RecursionError) as error:
        raise PoseDmpError(f"not valid YAML: {' '.join(str(error).split())}") from error


def _given_limits(document: Any) -> dict[str, Any]:
    sections = [document]
    sections += [_child(_child(document, node), "ros__parameters") for node in _NODES]
    given = {name: value for section in sections for name, value in _limits_in(section)}
    if not given:
        raise PoseDmpError(
            "no limits found; expected 'limits:' at the top, or under 'ros__parameters:' "
            "of '/**' or 'merger'"
        )
    return given


def _child(mapping: Any, key: str) -> Any:
    return mapping.get(key) if isinstance(mapping, dict) else None


def _limits_in(section: Any) -> Iterator[tuple[str, Any]]:
    for key, value in section.items() if isinstance(section, dict) else ():
        if key == "limits" and isinstance(value, dict):
            yield from value.items()
        elif str(key).startswith("limits."):
            yield key.removeprefix("limits."), value


def _value(name: str, value: Any) -> Any:
    valid = [field.name for field in fields(Limits)]
    if name not in valid:
        raise PoseDmpError(f"unknown limit {name!r}; the limits are {', '.join(valid)}")
    if not name.startswith("workspace"):
        return _number(name, value)
    if not isinstance(value, list) or len(value) != 3:
        raise PoseDmpError(f"limits.{name} must be a list of three numbers: [x, y, z]")
    return tuple(_number(name, item) for item in value)


def _number(name: str, value: Any) -> float:
    try:
        # Text too, because PyYAML reads 1e3 as text where ROS reads a number.
        number = math.nan if isinstance(value, bool) else float(value)
    except (TypeError, ValueError, OverflowError):
        number = math.nan
    if math.isnan(number):
        shown = "a list or mapping" if isinstance(value, list | dict) else repr(value)
        raise PoseDmpError(f"limits.{name} is {shown}; it must be a number")
    return number
