"""A folder of primitives, one JSON file each. The file's name is the ID."""

import re
import warnings
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from pathlib import Path

from ..errors import PoseDmpError, PoseDmpWarning
from ..learning.primitive import Primitive
from .atomic import publish_new, staged
from .primitive_json import json_from_primitive, primitive_from_json

MAX_FILE_BYTES = 10**9
MAX_ID_BYTES = 200
_SUFFIX = ".json"
_MOST_IDS_LISTED = 40


class UnknownPrimitiveError(PoseDmpError):
    """The library has no primitive with this ID."""


class Library:
    """Every call looks at the disk, so what another process saves is seen at once."""

    def __init__(self, path: str | Path) -> None:
        self.path = Path(path).expanduser()
        if self.path.exists() and not self.path.is_dir():
            raise PoseDmpError(f"{self.path} is a file; a library is a folder")
        self._loaded: dict[str, tuple[tuple[int, int, int], Primitive]] = {}

    def ids(self) -> list[str]:
        """The IDs of all files, damaged ones too, with part_2 before part_10."""
        if not self.path.exists():
            return []
        stems = [file.stem for file in self.path.iterdir() if file.suffix == _SUFFIX]
        return sorted(filter(_is_id, stems), key=_natural_order)

    def get(self, id: str) -> Primitive:
        file = self._existing_file(id)
        try:
            status = file.stat()
            version = (status.st_mtime_ns, status.st_size, status.st_ino)
            loaded = self._loaded.get(id)
            if loaded is None or loaded[0] != version:
                if not file.is_file() or status.st_size > MAX_FILE_BYTES:
                    raise PoseDmpError(f"it is not a file of at most {MAX_FILE_BYTES:,} bytes")
                loaded = self._loaded[id] = version, primitive_from_json(id, file.read_bytes())
        except OSError as error:
            raise PoseDmpError(f"cannot load {file}: {error.strerror}") from error
        except PoseDmpError as error:
            raise PoseDmpError(f"cannot load {file}: {error}") from error
        return loaded[1]

    def primitives(self) -> list[Primitive]:
        """All that load, with a warning for each file that does not."""
        found = []
        for id in self.ids():
            try:
                found.append(self.get(id))
            except PoseDmpError as error:
                warnings.warn(str(error), PoseDmpWarning, stacklevel=2)
        return found

    def check_new_ids(self, ids: Iterable[str], force: bool = False) -> None:
        """Raise what `save` would raise for these IDs, before any time is spent on learning."""
        seen = set()
        for id in ids:
            if not _is_id(id):
                raise PoseDmpError(
                    f"{id!r} cannot be an ID: use 1 to {MAX_ID_BYTES} bytes of printable text "
                    "with no / or \\, no . or - at the start and no space at either end"
                )
            if id in seen:
                raise PoseDmpError(f"the ID {id!r} is given twice")
            if not force and self._file(id).exists():
                raise self._clash(id)
            seen.add(id)

    def save(self, *primitives: Primitive, force: bool = False) -> None:
        """Store each under its name. No file changes until all are safely on disk."""
        self.check_new_ids([primitive.name for primitive in primitives], force)
        self.path.mkdir(parents=True, exist_ok=True)
        with ExitStack() as stack:
            drafts = {
                p.name: stack.enter_context(staged(self._file(p.name), _text(p)))
                for p in primitives
            }
            if force:
                for id, draft in drafts.items():
                    draft.replace(self._file(id))
            else:
                self._publish_all_or_none(drafts)

    def remove(self, id: str) -> None:
        self._existing_file(id).unlink()
        self._loaded.pop(id, None)

    def _publish_all_or_none(self, drafts: dict[str, Path]) -> None:
        with ExitStack() as undo:
            for id, draft in drafts.items():
                try:
                    publish_new(draft, self._file(id))
                except FileExistsError:
                    raise self._clash(id) from None
                undo.callback(self._file(id).unlink)
            undo.pop_all()

    def _file(self, id: str) -> Path:
        return self.path / f"{id}{_SUFFIX}"

    def _existing_file(self, id: str) -> Path:
        if _is_id(id) and self._file(id).exists():
            return self._file(id)
        ids = self.ids()
        valid = ", ".join(ids[:_MOST_IDS_LISTED]) or "no primitives"
        if len(ids) > _MOST_IDS_LISTED:
            valid += f" and {len(ids) - _MOST_IDS_LISTED} more"
        raise UnknownPrimitiveError(f"unknown primitive {id!r}; {self.path} has: {valid}")

    def _clash(self, id: str) -> PoseDmpError:
        return PoseDmpError(
            f"{id!r} is already in {self.path}; choose another name, or replace it with --force"
        )


def _text(primitive: Primitive) -> Iterator[str]:
    try:
        yield from json_from_primitive(primitive)
    except PoseDmpError as error:
        raise PoseDmpError(f"cannot save {primitive.name!r}: {error}") from error


def _is_id(id: object) -> bool:
    return (
        isinstance(id, str)
        and id.isprintable()
        and 0 < len(id.encode()) <= MAX_ID_BYTES
        and id == id.strip()
        and not id.startswith((".", "-"))
        and not {"/", "\\"} & set(id)
    )


def _natural_order(id: str) -> tuple[str, str]:
    return re.sub(r"\d+", lambda digits: digits[0].zfill(MAX_ID_BYTES), id), id
