"""A folder of primitives, one JSON file each, and of tasks. The file's name is the ID."""

import json
import os
import stat
import threading
import warnings
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any, BinaryIO, TypeVar

from ...errors import PoseDmpError, PoseDmpWarning
from ...learning.primitive import Primitive
from ..atomic import publish_new, staged, write_text
from ..yaml_lines import read_text
from .names import in_words, is_id, names_in, require_id
from .primitive_json import json_from_primitive, primitive_from_json
from .summary import Summary, as_values, from_values, read_seal, summary_of

MAX_FILE_BYTES = 10**9
_SUFFIX, _TASK_SUFFIX = ".json", ".yaml"
_WORTH_NOTING = 100  # files without a summary of their own

Version = tuple[int, int, int]
Found = TypeVar("Found")


class UnknownPrimitiveError(PoseDmpError):
    """The library has no primitive with this ID."""


class Library:
    """A folder of primitives and tasks.

    Every call looks at the disk, so what another process saves is seen at once.
    """

    def __init__(self, path: str | Path) -> None:
        self.path = Path(path).expanduser()
        if self.path.exists() and not self.path.is_dir():
            raise PoseDmpError(f"{self.path} is a file; a library is a folder")
        self._loaded: dict[str, tuple[Version, Primitive]] = {}
        self._summaries: dict[str, tuple[Version, Summary]] = {}
        # Threads that want the same file wait for one of them to read it.
        self._locks: dict[str, threading.RLock] = defaultdict(threading.RLock)

    def __reduce__(self) -> tuple[type, tuple[Path]]:
        return type(self), (self.path,)

    def ids(self) -> list[str]:
        """The IDs of all files, damaged ones too, with part_2 before part_10."""
        return names_in(self.path, _SUFFIX)

    def get(self, id: str) -> Primitive:
        return self._read(id, self._loaded, lambda stream: primitive_from_json(id, stream))

    def primitives(self) -> list[Primitive]:
        """All that load, with a warning for each file that does not."""
        return self._each(self.get)

    def summary(self, id: str) -> Summary:
        return self._summary(id, {}, {})

    def summaries(self) -> list[Summary]:
        """As `primitives`, in a fraction of the time.

        Earlier releases stored no summaries. Where many are missing, a hidden file keeps them.
        """
        notes, noted = self.path / ".summaries", {}
        with suppress(OSError, ValueError, TypeError, RecursionError):
            noted = dict(json.loads(notes.read_bytes()))
        used: dict[str, Any] = {}
        found = self._each(lambda id: self._summary(id, noted, used))
        if len(used.keys() - noted.keys()) >= _WORTH_NOTING:
            with suppress(OSError):
                write_text(notes, [json.dumps(used)])
        return found

    def check_new_ids(self, ids: Iterable[str], force: bool = False) -> None:
        """Raise what `save` would raise for these IDs, before any time is spent on learning."""
        seen = set()
        for id in ids:
            require_id(id)
            if id in seen:
                raise PoseDmpError(f"the ID {id!r} is given twice")
            if not force and self.file(id).exists():
                raise self._clash(id)
            seen.add(id)

    def save(self, *primitives: Primitive, force: bool = False) -> None:
        """Store each under its name. No file changes until all are safely on disk."""
        self.check_new_ids([primitive.name for primitive in primitives], force)
        self.path.mkdir(parents=True, exist_ok=True)
        with ExitStack() as stack:
            drafts = {
                p.name: stack.enter_context(staged(self.file(p.name), _text(p))) for p in primitives
            }
            if force:
                for id, draft in drafts.items():
                    draft.replace(self.file(id))
            else:
                self._publish_all_or_none(drafts)

    def remove(self, id: str) -> None:
        self.existing_file(id).unlink()
        self._loaded.pop(id, None)

    def file(self, id: str) -> Path:
        return self.path / f"{id}{_SUFFIX}"

    def existing_file(self, id: str) -> Path:
        if is_id(id) and self.file(id).exists():
            return self.file(id)
        raise self._unknown(id)

    def task_names(self) -> list[str]:
        return names_in(self.path / "tasks", _TASK_SUFFIX)

    def task_text(self, name: str) -> str:
        file = self._existing_task(name)
        try:
            return read_text(file)
        except PoseDmpError as error:
            raise PoseDmpError(f"cannot load {file}: {error}") from error

    def save_task(self, name: str, text: str, force: bool = False) -> None:
        """The text is stored as it is. It is checked when it is used."""
        require_id(name, "a task's name")
        file = self._task_file(name)
        file.parent.mkdir(parents=True, exist_ok=True)
        with staged(file, [text]) as draft:
            try:
                (os.replace if force else publish_new)(draft, file)
            except FileExistsError:
                raise self._clash(name, "the task ") from None

    def _each(self, read: Callable[[str], Found]) -> list[Found]:
        found = []
        for id in self.ids():
            try:
                found.append(read(id))
            except PoseDmpError as error:
                warnings.warn(str(error), PoseDmpWarning, stacklevel=3)
        return found

    def _summary(self, id: str, noted: dict[str, Any], used: dict[str, Any]) -> Summary:
        def read(stream: BinaryIO) -> Summary:
            summary, fingerprint = read_seal(id, stream)
            if not summary:
                summary = from_values(id, used.get(fingerprint) or noted.get(fingerprint))
                summary = summary or summary_of(self.get(id))
                used[fingerprint] = as_values(summary)
            return summary

        return self._read(id, self._summaries, read)

    def _read(
        self, id: str, known: dict[str, tuple[Version, Found]], read: Callable[[BinaryIO], Found]
    ) -> Found:
        """What `read` makes of the file, which it gets once for each version."""
        file = f"{self.path}/{id}{_SUFFIX}"  # pathlib would take a third of a listing's time
        if not (is_id(id) and os.path.exists(file)):
            raise self._unknown(id)
        with self._locks[id], _naming(file):
            status = os.stat(file)
            version = (status.st_mtime_ns, status.st_size, status.st_ino)
            entry = known.get(id)
            if entry is None or entry[0] != version:
                if not stat.S_ISREG(status.st_mode) or status.st_size > MAX_FILE_BYTES:
                    raise PoseDmpError(f"it is not a file of at most {MAX_FILE_BYTES:,} bytes")
                with open(file, "rb") as stream:
                    entry = known[id] = version, read(stream)
        return entry[1]

    def _publish_all_or_none(self, drafts: dict[str, Path]) -> None:
        with ExitStack() as undo:
            for id, draft in drafts.items():
                try:
                    publish_new(draft, self.file(id))
                except FileExistsError:
                    raise self._clash(id) from None
                undo.callback(self.file(id).unlink)
            undo.pop_all()

    def _task_file(self, name: str) -> Path:
        return self.path / "tasks" / f"{name}{_TASK_SUFFIX}"

    def _existing_task(self, name: str) -> Path:
        if is_id(name) and self._task_file(name).is_file():
            return self._task_file(name)
        valid = in_words(self.task_names()) or "no tasks"
        raise PoseDmpError(f"unknown task {name!r}; {self.path} has: {valid}")

    def _unknown(self, id: str) -> UnknownPrimitiveError:
        valid = in_words(self.ids()) or "no primitives"
        return UnknownPrimitiveError(f"unknown primitive {id!r}; {self.path} has: {valid}")

    def _clash(self, id: str, kind: str = "") -> PoseDmpError:
        return PoseDmpError(
            f"{kind}{id!r} is already in {self.path}; choose another name, or replace it with "
            "--force"
        )


@contextmanager
def _naming(file: str) -> Iterator[None]:
    opening = f"cannot load {file}: "
    try:
        yield
    except OSError as error:
        raise PoseDmpError(f"{opening}{error.strerror}") from error
    except PoseDmpError as error:
        raise PoseDmpError(opening + str(error).removeprefix(opening)) from error


def _text(primitive: Primitive) -> Iterator[str]:
    try:
        yield from json_from_primitive(primitive)
    except PoseDmpError as error:
        raise PoseDmpError(f"cannot save {primitive.name!r}: {error}") from error
