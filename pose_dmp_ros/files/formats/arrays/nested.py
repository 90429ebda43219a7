"""Mappings and lists, as MATLAB, JSON and YAML nest them, as named arrays."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ....errors import PoseDmpError
from .. import check_unpacked_size
from ..table.text import number
from ..waypoints import followed
from .datasets import Dataset, uneven

_SMALL = 16  # numbers in a value of one sample, such as a matrix
_NAME_LISTS = ("joint_names", "joints", "name", "names", "columns", "fields")
_JOINTS = re.compile(r"(?i)q|qpos|.*joint.*|(actual_|target_)?(q|positions?|angles)")
_NUMBER = re.compile(r"\d+(\.\d*)?")


class Nested:
    def __init__(self, source: str, file_size: int, first: int) -> None:
        """Lists count from `first`."""
        self._source, self._file_size, self._first, self._values = source, file_size, first, 0

    def datasets(self, name: str, value: Any, joints: Sequence[str] = ()) -> Iterator[Dataset]:
        if isinstance(value, np.ndarray) and value.dtype == object:
            value = list(value.ravel())
        if isinstance(value, dict):
            yield from self._mapping(name, value, joints)
        elif isinstance(value, list) and _are_samples(value):
            yield from _as_trajectory(name, list(self._samples(name, value, joints)), self._count)
        elif isinstance(value, list):  # a take each
            for i, take in enumerate(value, self._first):
                yield from self.datasets(_inside(name, i), take, joints)
        elif value is not None:
            array = np.asarray(value)
            yield Dataset(name, array.shape, array.dtype, lambda: array)

    def _mapping(self, name: str, fields: dict, joints: Sequence[str]) -> Iterator[Dataset]:
        if len(fields) > _SMALL and all(_NUMBER.fullmatch(key) for key in fields):
            # pandas numbers the rows so, and some loggers file each under its time.
            keys = sorted(fields, key=float)
            yield from self.datasets(name, [fields[key] for key in keys], joints)
            if any("." in key for key in keys):
                yield from self.datasets(_inside(name, "t"), list(map(float, keys)))
            return
        names = {key: fields[key] for key in _NAME_LISTS if _are_names(fields.get(key))}
        joints = names.get("joint_names", names.get("joints", joints))
        for key, inner in fields.items():
            for found in self.datasets(_inside(name, key), inner, joints):
                is_table = key in ("data", "rows", "values") and found.name == _inside(name, key)
                headings = next(iter(names.values()), ()) if is_table else ()
                yield replace(found, names=headings) if headings else found

    def _samples(self, name: str, items: list, joints: Sequence[str]) -> Iterator[Dataset]:
        """An item may be None, or lack a field."""
        example = next((item for item in items if _has_value(item)), None)
        self._count(len(items))
        if isinstance(example, dict):
            rows = [_by_name(item) if isinstance(item, dict) else {} for item in items]
            for key in dict.fromkeys(key for row in rows for key in row):
                for found in self._samples(_inside(name, key), [x.get(key) for x in rows], joints):
                    yield replace(found, by_rows=True)
        elif isinstance(example, list) and any(isinstance(x, dict) for x in example):
            rows = [_by_own_names(x) if isinstance(x, list) else {} for x in items]
            yield from self._samples(name, rows, joints)
        elif example is not None and (array := self._array(name, items, example)) is not None:
            names = joints if _JOINTS.fullmatch(name.rpartition("/")[2]) else ()
            yield Dataset(
                name, array.shape, array.dtype, lambda: array, 0, names, array.dtype == "O"
            )
        elif example is not None:
            yield uneven(name, len(items))

    def _array(self, name: str, items: list, example: Any) -> np.ndarray | None:
        if isinstance(example, str):
            if number(example, ".") is None or name.endswith("frame_id"):
                return np.array([x if isinstance(x, str) else "" for x in items], dtype=object)
            items = [number(x, ".") if isinstance(x, str) else x for x in items]
        try:
            blank = np.full(np.shape(example), np.nan)
            self._count(len(items) * blank.size)
            absent = np.array([not _has_value(item) for item in items])
            rows = [blank if gone else item for item, gone in zip(items, absent, strict=True)]
            array = np.array(rows, dtype=float)
        except PoseDmpError:
            raise
        except (ValueError, TypeError, OverflowError):
            return None  # texts, or rows of different lengths
        mask = np.broadcast_to(absent.reshape(-1, *[1] * blank.ndim), array.shape)
        return np.ma.array(array, mask=mask) if absent.any() else array

    def _count(self, values: int) -> None:
        """Rows that each have other fields would fill a table that is far larger than the file."""
        self._values += values
        check_unpacked_size(self._source, 8 * self._values, self._file_size)


def _as_trajectory(
    name: str, datasets: list[Dataset], count: Callable[[int], None]
) -> list[Dataset]:
    """A JointTrajectory's points, with what the controller would put between them."""
    found = {dataset.name.removeprefix(_inside(name, "")): dataset for dataset in datasets}
    clocks = {key: x for key, x in found.items() if key.startswith("time_from_start")}
    positions = found.get("positions")
    if not (clocks and positions and len(positions.shape) == 2):
        return datasets
    # Seconds, and perhaps nanoseconds: in a list, or under their names.
    parts = [clocks[key].load() for key in sorted(clocks, key=lambda key: "/n" in key)]
    stamps = np.column_stack([np.ma.filled(part, 0) for part in parts])
    rates = (found[x].load() if x in found else [()] for x in ("velocities", "accelerations"))
    t, q = followed(
        stamps @ [1, 1e-9][: stamps.shape[1]],
        np.ma.filled(positions.load(), np.nan),
        *(np.ma.filled(rows, 0) for rows in rates),
        count=count,
    )
    others = [x for x in datasets if x not in (*clocks.values(), positions)]
    names = positions.names or [f"joint_{i + 1}" for i in range(q.shape[1])]
    return [
        Dataset(_inside(name, "time_s"), t.shape, t.dtype, lambda: t),
        replace(positions, shape=q.shape, load=lambda: q, names=names),
        *(others if len(t) == positions.shape[0] else ()),
    ]


def _inside(name: str, key: object) -> str:
    return f"{name}/{key}" if name else str(key)


def _has_value(item: Any) -> bool:
    if isinstance(item, np.ndarray):
        return bool(item.size)
    return item is not None and not (isinstance(item, list | str) and not item)


def _are_names(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(x, str) for x in value)


def _are_samples(items: list) -> bool:
    """And not takes, which hold longer lists themselves."""
    sizes = {item.shape for item in items if isinstance(item, np.ndarray) and item.size}
    return len(sizes) < 2 and all(_is_sample(x, len(items)) for x in items[:_SMALL])


def _is_sample(value: Any, count: int) -> bool:
    if isinstance(value, dict):
        return all(_is_sample(inner, count) for inner in value.values())
    if isinstance(value, np.ndarray):
        return value.size <= _SMALL
    if not isinstance(value, list):
        return True
    if any(isinstance(item, list | dict) for item in value[:1]):
        return len(value) <= _SMALL and all(_is_sample(item, count) for item in value)
    return len(value) <= max(_SMALL, count)


def _by_name(fields: dict) -> dict:
    """As in a JointState, whose joints may change places from one to the next."""
    names: Any = fields.get("joint_names", fields.get("name"))
    if not _are_names(names):
        return fields
    return {
        key: dict(zip(names, value, strict=True))
        if isinstance(value, list) and len(value) == len(names) and _JOINTS.fullmatch(str(key))
        else value
        for key, value in fields.items()
        if value is not names
    }


def _by_own_names(items: list) -> dict:
    names = [x.get("child_frame_id", x.get("name")) if isinstance(x, dict) else 0 for x in items]
    is_named = _are_names(names) and len(set(names)) == len(names)
    return dict(zip(names, items, strict=True) if is_named else enumerate(items))
