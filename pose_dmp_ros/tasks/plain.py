"""Read plain data. Where it came from a file, an error names the line."""

import math
import sys
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from numbers import Real
from typing import Any

import numpy as np

from ..errors import PoseDmpError


class Written:
    """A mapping or a list from a file, which knows where and how its items were written."""

    line: int
    lines: dict[Any, int]
    texts: dict[Any, str]


class WrittenMapping(Written, dict[Any, Any]):
    pass


class WrittenList(Written, list[Any]):
    pass


@contextmanager
def located(data: Any, key: Any = None) -> Iterator[None]:
    """An error inside gets the line of `data[key]`, or of `data`, unless it has one already."""
    try:
        yield
    except PoseDmpError as error:
        if isinstance(data, Written) and not str(error).startswith("line "):
            error.args = (f"line {data.lines.get(key, data.line)}: {error}",)
        raise


def as_written(data: Any, key: Any) -> Any:
    """For a name, which stays text even if it looks like a number."""
    return data.texts.get(key, data[key]) if isinstance(data, Written) else data[key]  # type: ignore[index]


def check_keys(what: str, data: Any, valid: Collection[str]) -> None:
    if not isinstance(data, dict):
        raise PoseDmpError(f"{what} is {brief(data)}; it must be a mapping with {', '.join(valid)}")
    for key in data:
        if key not in valid:
            near = get_close_matches(str(key), valid, 1)
            hint = f" (did you mean {near[0]}?)" if near else ""
            with located(data, key):
                raise PoseDmpError(
                    f"{what} has no {key!r}{hint}; the valid ones are {', '.join(valid)}"
                )


def number(name: str, value: Any, low: float, high: float, wanted: str = "") -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not low <= float(value) <= high:
        wanted = wanted or (
            f"at least {low:g}" if high == math.inf else f"from {low:g} to {high:g}"
        )
        raise PoseDmpError(f"{name} is {brief(value)}; it must be {wanted}")
    return float(value)


def positive(name: str, value: Any) -> float:
    return number(name, value, math.ulp(0.0), sys.float_info.max, "a finite number above 0")


def whole_number(name: str, value: Any, low: int, high: int) -> int:
    if number(name, value, low, high) % 1:
        raise PoseDmpError(f"{name} is {value}; it must be a whole number")
    return int(value)


def flag(name: str, value: Any) -> bool:
    if not isinstance(value, Real | np.bool_) or value not in (0, 1):
        raise PoseDmpError(f"{name} is {brief(value)}; it must be true or false")
    return bool(value)


def text(name: str, value: Any) -> str:
    if not isinstance(value, str) or not value:
        raise PoseDmpError(f"{name} is {brief(value)}; it must be a name")
    return value


def names(name: str, given: Any) -> tuple[str, ...]:
    """One name, or a list of them."""
    if isinstance(given, list):
        given = [as_written(given, index) for index in range(len(given))]
    many = isinstance(given, Collection) and not isinstance(given, str)
    return tuple(text(name, each) for each in (given if many else [given]))


def brief(value: Any) -> str:
    shown = str(value) if isinstance(value, Real) else repr(value)
    return "empty" if value is None else shown if len(shown) < 80 else f"{shown[:76]} ..."
