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
    known = {name for c in columns for name in (c.stem, c.name) if name}
    if unknown := [old for old in pairs if old not in known | set(map(last_name, known))]:
        names = listed(list(dict.fromkeys(column.stem or column.name for column in columns)))
        has = names or "no numbers that can be read"
        raise PoseDmpError(f"{source}: --columns renames {unknown[0]!r}, but the file has {has}")
    new = {stem: _new_name(stem, pairs, known) for stem in {column.stem for column in columns}}
    return [replace(c, stem=new[c.stem], role="") if new[c.stem] else c for c in columns]


def with_columns_renamed(columns: list[Column], options: ReadingOptions) -> list[Column]:
    pairs, known = _pairs(options), {column.name for column in columns}
    names = (_new_name(column.name, pairs, known) for column in columns)
    return [
        _renamed(c, name, options) if name else c for c, name in zip(columns, names, strict=True)
    ]


def last_name(name: str) -> str:
    return name.rpartition("/")[2]


def vectors_renaming(options: ReadingOptions, pairs: dict[str, str]) -> dict[str, tuple[str, ...]]:
    return {"columns": (*options.columns, *(f"{old}={new}" for old, new in pairs.items()))}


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


def _new_name(name: str, pairs: dict[str, str], known: set[str]) -> str:
    """A name without its folder stands for that name in every folder, such as in each take."""
    if name and name in pairs:
        return pairs[name] or "_"
    last = last_name(name)
    return name.removesuffix(last) + pairs[last] if last in pairs and last not in known else ""


def _renamed(old: Column, name: str, options: ReadingOptions) -> Column:
    """It stays with the pose that it was part of."""
    new = column_from_name(old.index, name, old.series)
    if not new.role or (options.arm and name in options.arm.joint_names):
        return new  # a joint, the gripper, or nothing
    owner = new.owner or (old.owner if old.role else ())
    return replace(old, role=new.role, owner=owner, unit=new.unit or old.unit, remark="")
