"""Changes to a library that can be undone.

Each change is a numbered folder in history/. It holds the files as they were before, so it is a
library itself, and a note of what was done.
"""

import filecmp
import json
import shutil
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime
from itertools import count
from pathlib import Path
from typing import NamedTuple

from ...errors import PoseDmpError
from ...learning.primitive import Primitive
from ..atomic import keep_copy, write_text
from . import Library
from .names import is_id, names_in

_NOTE, _UNDONE = "change.txt", "undone"


class Change(NamedTuple):
    folder: Path
    what: str
    when: str
    ids: list[str]  # all that it made, replaced or removed

    @property
    def undone(self) -> bool:
        return (self.folder / _UNDONE).exists()


class History:
    def __init__(self, library: Library) -> None:
        self._library, self._path = library, library.path / "history"

    def change(
        self, what: str, new: Sequence[Primitive], old: Sequence[str] = (), force: bool = False
    ) -> None:
        """Put the new primitives in the place of the old ones. `force` may replace others too."""
        library, made = self._library, [primitive.name for primitive in new]
        library.check_new_ids(made, force=True)
        library.check_new_ids([id for id in made if id not in old], force)
        for id in old:
            library.existing_file(id)
        ids = list(dict.fromkeys([*old, *made]))
        replaced = [library.file(id) for id in ids if library.file(id).exists()]
        if not replaced:
            library.save(*new)
            return
        folder = self._new_folder()
        try:
            for file in replaced:
                keep_copy(file, folder / file.name)
            when = datetime.now().isoformat(" ", "seconds")
            write_text(folder / _NOTE, [json.dumps({"what": what, "when": when, "ids": ids}), "\n"])
            library.save(*new, force=True)
            for id in set(old) - set(made):
                library.remove(id)
        finally:
            # After a failure, or after learning the very same again.
            if all(_same(file, folder / file.name) for file in replaced):
                shutil.rmtree(folder)

    def changes(self, id: str | None = None) -> list[Change]:
        """Oldest first."""
        found = []
        for name in self._numbers():
            with suppress(OSError, ValueError, TypeError, KeyError):
                note = json.loads((self._path / name / _NOTE).read_bytes())
                ids = list(filter(is_id, note["ids"]))
                found.append(Change(self._path / name, str(note["what"]), str(note["when"]), ids))
        return [change for change in found if id is None or id in change.ids]

    def undo(self, id: str) -> Change:
        """Take back the last change of this ID. What it takes away is kept too."""
        in_force = [change for change in self.changes() if not change.undone]
        place = max((i for i, change in enumerate(in_force) if id in change.ids), default=None)
        if place is None:
            raise PoseDmpError(f"{self._path} has no change of {id!r} to undo")
        change = in_force[place]
        for later in reversed(in_force[place + 1 :]):
            if shared := [other for other in later.ids if other in change.ids]:
                raise PoseDmpError(
                    f"{shared[0]!r} was changed since ({later.what}); undo that first"
                )
        before, taken = Library(change.folder), Library(change.folder / f".{_UNDONE}")
        taken.path.mkdir(exist_ok=True)
        for other in change.ids:
            file = self._library.file(other)
            if file.exists() and not taken.file(other).exists():
                keep_copy(file, taken.file(other))
            if before.file(other).exists():
                keep_copy(before.file(other), file)
            else:
                file.unlink(missing_ok=True)
        # Last, so that an undo that was cut short can be made again.
        taken.path.rename(change.folder / _UNDONE)
        return change

    def _numbers(self) -> list[str]:
        return list(filter(str.isdecimal, names_in(self._path, "")))

    def _new_folder(self) -> Path:
        self._path.mkdir(exist_ok=True)
        numbers = count(1 + max(map(int, self._numbers()), default=0))
        while True:
            with suppress(FileExistsError):
                (folder := self._path / str(next(numbers))).mkdir()
                return folder


def _same(a: Path, b: Path) -> bool:
    """Whether there is nothing in the copy b to go back to."""
    return not b.exists() or (a.exists() and filecmp.cmp(a, b, shallow=False))
