"""The names under which a library stores things: each is the name of a file."""

import os
import re
from pathlib import Path

from ...errors import PoseDmpError

MAX_ID_BYTES = 200
_MOST_LISTED = 40
_DIGITS = re.compile(r"\d+")


def is_id(id: object) -> bool:
    return (
        isinstance(id, str)
        and id.isprintable()
        and 0 < len(id.encode()) <= MAX_ID_BYTES
        and id == id.strip()
        and not id.startswith((".", "-"))
        and "/" not in id
        and "\\" not in id
    )


def require_id(id: str, what: str = "an ID") -> None:
    if not is_id(id):
        raise PoseDmpError(
            f"{id!r} cannot be {what}: use 1 to {MAX_ID_BYTES} bytes of printable text "
            "with no / or \\, no . or - at the start and no space at either end"
        )


def names_in(folder: Path, suffix: str) -> list[str]:
    """With part_2 before part_10."""
    files = os.listdir(folder) if folder.is_dir() else []
    stems = (file.removesuffix(suffix) for file in files if file.endswith(suffix))
    return sorted(filter(is_id, stems), key=_natural_order)


def in_words(names: list[str]) -> str:
    more = f" and {len(names) - _MOST_LISTED} more" if len(names) > _MOST_LISTED else ""
    return ", ".join(names[:_MOST_LISTED]) + more


def _natural_order(id: str) -> tuple[str, str]:
    return _DIGITS.sub(lambda digits: digits[0].zfill(MAX_ID_BYTES), id), id
