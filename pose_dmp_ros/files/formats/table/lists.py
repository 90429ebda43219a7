"""Cells that hold a list, as Python prints one: "[0.4, 0.1, 0.3]"."""

import re

from ..meaning.names import Column, column_from_name
from .text import split

_LIST = re.compile(
    r'"?(?:p|array\()?[(\[]{1,2}([-+\d.\s][-+\w.,\s()\[\]]{0,999}?)[)\]]{1,3}"?(?=[,;\t|]|\s*$)'
)


def has_lists(head: list[str]) -> bool:
    lines = [line for line in head if line.strip()][-3:]
    return bool(lines) and all(
        any(len(_items(inside)) > 2 for inside in _LIST.findall(line)) for line in lines
    )


def split_with_lists(line: str, delimiter: str | None) -> list[str]:
    """Each item of a list is a cell of its own."""
    return [item for cell in _cells(line, delimiter) for item in cell]


def with_lists_numbered(columns: list[Column], line: str, delimiter: str | None) -> list[Column]:
    sizes = dict(enumerate(map(len, _cells(line, delimiter))))
    names = [
        f"{column.name}_{i}" if sizes.get(column.index, 1) > 1 else column.name
        for column in columns
        for i in range(sizes.get(column.index, 1))
    ]
    return [column_from_name(i, name) for i, name in enumerate(names)]


def _cells(line: str, delimiter: str | None) -> list[list[str]]:
    lists = map(_items, _LIST.findall(line))
    cells = split(_LIST.sub("<list>", line), delimiter)
    return [next(lists, [cell]) if cell.strip() == "<list>" else [cell] for cell in cells]


def _items(inside: str) -> list[str]:
    return re.findall(r"[^,\s()\[\]]+", inside)
