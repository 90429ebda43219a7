"""A bag's files and their raw messages. A file's first bytes say what it is."""

import re
import shutil
import tempfile
from collections import deque
from collections.abc import Collection, Iterator
from contextlib import ExitStack
from pathlib import Path

import yaml

from .....errors import PoseDmpError
from ... import refuse_pointer
from . import mcap_file, ros1_file, sqlite_file
from .records import CutShort, Record, Unpacker

_KINDS = (mcap_file, ros1_file, sqlite_file)
_ZSTD = b"\x28\xb5\x2f\xfd"
_DATA_FILE = re.compile(r"(.*?)(?:_(\d+))?\.(?:mcap|db3)(?:\.zstd?)?")


class Storage:
    def __init__(self, path: Path, stack: ExitStack) -> None:
        self.source, self._stack = path.name, stack
        self.cut_short = False  # known once the messages have been read
        files, self.promised = _files_in(path) if path.is_dir() else ([path], 0)
        self._check_size(files)
        self._files = [self._readable(file) for file in files]

    def records(self, topics: Collection[str] | None = None) -> Iterator[Record]:
        unpacker = Unpacker(self.source)
        for file in self._files:
            start = _start_of(file)
            kind = next((kind for kind in _KINDS if start.startswith(kind.MAGIC)), None)
            if kind is None and start:
                raise ValueError(f"{file.name} is neither MCAP, SQLite nor a ROS 1 bag")
            try:
                for record in kind.records(file, unpacker) if kind else ():
                    if topics is None or record.topic.name in topics:
                        if record.topic.encoding == "cdr" and record.data.startswith(_ZSTD):
                            record = record._replace(data=unpacker.unpacked("zstd", record.data))
                        yield record
            except CutShort:
                self.cut_short = True
            self.cut_short |= not start

    def _check_size(self, files: list[Path]) -> None:
        """A dry run, so that too large a file is refused before it fills the disk."""
        unpacker = Unpacker(self.source)
        for file in files:
            if _start_of(file).startswith(_ZSTD):
                with file.open("rb") as packed:
                    deque(unpacker.blocks("zstd", packed), maxlen=0)

    def _readable(self, file: Path) -> Path:
        """The user's files are never written to."""
        journals, is_packed = sqlite_file.journals_of(file), _start_of(file).startswith(_ZSTD)
        if not (is_packed or journals):
            return file
        folder = Path(self._stack.enter_context(tempfile.TemporaryDirectory()))
        if is_packed:
            with file.open("rb") as packed, (folder / file.name).open("wb") as copy:
                copy.writelines(Unpacker(self.source).blocks("zstd", packed))
        else:
            for each in (file, *journals):
                shutil.copyfile(each, folder / each.name)
        return folder / file.name


def _start_of(file: Path) -> bytes:
    if not file.is_file():
        raise ValueError(f"{file.name} is missing")
    refuse_pointer(file)
    with file.open("rb") as stream:
        return stream.read(16)


def _files_in(folder: Path) -> tuple[list[Path], int]:
    """The data files in order, and how many messages the recorder says that it wrote."""
    metadata = folder / "metadata.yaml"
    if metadata.is_file() and (text := metadata.read_bytes().strip()):
        about = yaml.safe_load(text)["rosbag2_bagfile_information"]
        files = [folder / Path(name).name for name in about["relative_file_paths"]]
        return files, about.get("message_count", 0)
    # A recorder that was killed leaves its data without the metadata. Of a file that it was
    # compressing, the plain one is whole.
    parts: dict[tuple[str, int], Path] = {}
    for file in sorted(folder.iterdir()):
        if found := _DATA_FILE.fullmatch(file.name):
            parts.setdefault((found[1], int(found[2] or 0)), file)
    if len({name for name, _ in parts}) != 1:
        raise PoseDmpError(
            f"{folder}: a folder, but not a ROS 2 bag, which has a metadata.yaml, "
            "nor a LeRobot dataset, which has a meta/info.json"
        )
    return [parts[key] for key in sorted(parts)], 0
