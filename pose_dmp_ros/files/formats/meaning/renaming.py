"""`--columns`: a name for each column in turn, or OLD=NEW for some."""

from collections.abc import Sequence
from dataclasses import replace

from ....errors import PoseDmpError
from .. import ReadingOptions
from .advice import listed
from .names import Column, column_from_name

REST = "..."  # ends a list that is shorter than the table


def names_in_turn(options: ReadingOptions) -> list[str]:
    return [entry for entry in options.columns if "=" not in entry]


def named_in_turn(source: str, columns: Sequence[Column], names: Sequence[str]) -> list[Column]:
    if names[-1] == REST and len(names) - 1 <= len(columns):
        names = [*names[:-1], *["_"] * (len(columns) - len(names) + 1)]
    if len(names) != len(columns):
        raise PoseDmpError(
            f"{source}: --columns has {len(names)} names, but there are {len(columns)} columns; "
            f"write _ to skip one, and end with {REST} to skip the rest"
        )
    named = []
    for old, name in zip(columns, names, strict=True):
        new = column_from_name(old.index, name, old.series)
        named.append(replace(new, unit=new.unit or (old.unit if new.role else "")))
    return named


def with_vectors_renamed(
    source: str, columns: list[Column], options: ReadingOptions
) -> list[Column]:
    pairs = _pairs(options)
    known = dict.fromkeys(name for c in columns for name in (c.stem, c.name) if name)
    if unknown := [old for old in pairs if old not in known]:
        names = listed(list(dict.fromkeys(column.stem or column.name for column in columns)))
        raise PoseDmpError(f"{source}: --columns renames {unknown[0]!r}, but the file has {names}")
    return [
        replace(column, stem=pairs[column.stem], role="") if column.stem in pairs else column
        for column in columns
    ]


def with_columns_renamed(columns: list[Column], options: ReadingOptions) -> list[Column]:
    pairs = _pairs(options)
    return [_renamed(c, pairs[c.name]) if c.name in pairs else c for c in columns]


def renaming(
    options: ReadingOptions, columns: Sequence[Column], names: Sequence[str]
) -> dict[str, tuple[str, ...]]:
    """The option that gives these columns these names, and keeps what --columns says already."""
    changes = {column.name: name for column, name in zip(columns, names, strict=True)}
    in_turn = names_in_turn(options)
    pairs = {**_pairs(options), **{old: new for old, new in changes.items() if old not in in_turn}}
    return {
        "columns": (
            *(changes.get(name, name) for name in in_turn),
            *(f"{old}={new}" for old, new in pairs.items()),
        )
    }


def _pairs(options: ReadingOptions) -> dict[str, str]:
    parts = (entry.rpartition("=") for entry in options.columns if "=" in entry)
    return {old.strip(): new.strip() for old, _, new in parts}


def _renamed(old: Column, name: str) -> Column:
    """It stays with the pose that it was part of."""
    new = column_from_name(old.index, name, old.series)
    if not new.role:
        return new  # a joint, the gripper, or nothing
    owner = new.owner or (old.owner if old.role else ())
    return replace(old, role=new.role, owner=owner, unit=new.unit or old.unit, remark="")
