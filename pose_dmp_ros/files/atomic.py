"""Writes that a kill or a full disk cannot leave half done."""

import os
import secrets
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path


@contextmanager
def staged(path: Path, chunks: Iterable[str]) -> Iterator[Path]:
    """A hidden file beside `path` with the whole text on disk, removed again on leaving."""
    draft = path.with_name(f".{secrets.token_hex(8)}.tmp")
    try:
        try:
            with draft.open("x", encoding="utf-8", errors="replace", newline="\n") as stream:
                stream.writelines(chunks)
                stream.flush()
                os.fsync(stream.fileno())
        except OSError as error:
            raise OSError(error.errno, error.strerror, str(path)) from error
        yield draft
        _sync_folder(path.parent)
    finally:
        draft.unlink(missing_ok=True)


def _sync_folder(folder: Path) -> None:
    """Make a new name survive a power cut, where the system allows that."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def publish_new(draft: Path, path: Path) -> None:
    """Give a staged file its name, or raise FileExistsError: one step, so a race has one winner."""
    try:
        os.link(draft, path)
    except FileExistsError:
        raise
    except OSError:
        # FAT and some network mounts have no hard links.
        path.touch(exist_ok=False)
        draft.replace(path)


def keep_copy(source: Path, path: Path) -> None:
    with staged(path, []) as draft:
        shutil.copyfile(source, draft)
        with draft.open("rb+") as stream:
            os.fsync(stream.fileno())
        draft.replace(path)


def write_text(path: str | Path, chunks: Iterable[str]) -> None:
    path = Path(path)
    if path.exists() and not path.is_file():
        # A pipe or a device, such as /dev/stdout, must not be replaced.
        with path.open("w", encoding="utf-8", errors="replace") as stream:
            stream.writelines(chunks)
        return
    path = path.resolve() if path.is_symlink() else path
    with staged(path, chunks) as draft:
        draft.replace(path)
