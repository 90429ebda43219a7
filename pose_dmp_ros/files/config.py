"""A ROS parameter file, so that the command line and the nodes share one."""

import math
import re
from collections.abc import Iterator
from dataclasses import fields
from pathlib import Path
from typing import Any

import yaml

from ..errors import PoseDmpError
from ..world.limits import JOINT_RATES, Limits
from .yaml_lines import read_text

_DEEPEST = 3  # parts of a name, as in arm.near_stops.lower


class _Loader(yaml.SafeLoader):
    """PyYAML reads 1e3 as text where ROS reads a number."""


_Loader.add_implicit_resolver(
    "tag:yaml.org,2002:float", re.compile(r"[-+]?(\d+\.?\d*|\.\d+)[eE][-+]?\d+$"), "-+.0123456789"
)


def read_limits(path: str | Path) -> Limits:
    """The file's limits; those that it leaves out keep their defaults."""
    try:
        parameters = read_parameters(path, "merger").items()
        given = {name[7:]: value for name, value in parameters if name.startswith("limits.")}
        if not given:
            raise PoseDmpError(
                "no limits found; expected 'limits:' at the top, or under 'ros__parameters:' "
                "of '/**' or 'merger'"
            )
        return Limits(**{name: _value(name, value) for name, value in given.items()})
    except PoseDmpError as error:
        raise PoseDmpError(f"{path}: {error}") from error


def read_parameters(path: str | Path, node: str) -> dict[str, Any]:
    """By their dotted names. As in ROS, a node's own section overrides the wildcard."""
    document = _document(path)
    sections = [document]
    for key in ("/**", "/*", f"/**/{node}", f"/{node}", node):
        sections.append(_child(_child(document, key), "ros__parameters"))
    return {name: value for section in sections for name, value in _named(section)}


def _document(path: str | Path) -> Any:
    try:
        return yaml.load(read_text(path), _Loader)
    except (yaml.YAMLError, RecursionError) as error:
        raise PoseDmpError(f"not valid YAML: {' '.join(str(error).split())}") from error


def _child(mapping: Any, key: str) -> Any:
    return mapping.get(key) if isinstance(mapping, dict) else None


def _named(section: Any, depth: int = 1) -> Iterator[tuple[str, Any]]:
    for key, value in section.items() if isinstance(section, dict) else ():
        if isinstance(value, dict) and depth < _DEEPEST:
            yield from ((f"{key}.{name}", inner) for name, inner in _named(value, depth + 1))
        else:
            yield str(key), value


def _value(name: str, value: Any) -> Any:
    valid = [field.name for field in fields(Limits)]
    if name not in valid:
        raise PoseDmpError(f"unknown limit {name!r}; the limits are {', '.join(valid)}")
    if name in JOINT_RATES and isinstance(value, list):
        return tuple(_number(name, item) for item in value)
    if not name.startswith("workspace"):
        return _number(name, value)
    if not isinstance(value, list) or len(value) != 3:
        raise PoseDmpError(f"limits.{name} must be a list of three numbers: [x, y, z]")
    return tuple(_number(name, item) for item in value)


def _number(name: str, value: Any) -> float:
    try:
        number = math.nan if isinstance(value, bool) else float(value)
    except (TypeError, ValueError, OverflowError):
        number = math.nan
    if math.isnan(number):
        shown = "a list or mapping" if isinstance(value, list | dict) else repr(value)
        raise PoseDmpError(f"limits.{name} is {shown}; it must be a number")
    return number
