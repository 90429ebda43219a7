"""LeRobot's datasets: version 2 has a Parquet file for each episode, and 3 several in each."""

import json
import re
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import replace
from functools import cache, cached_property
from pathlib import Path
from typing import Any

import numpy as np

from ....errors import PoseDmpError
from ...progress import Progress
from ...yaml_lines import read_text
from .. import ReadingOptions, check_unpacked_size, refuse_pointer
from ..episodes import chosen_episode
from ..meaning.contents import Contents
from .datasets import Dataset, Datasets
from .parquet import parquet_datasets

_EPISODE_FILE = re.compile(r"episode_(\d+)")


def is_lerobot(folder: Path) -> bool:
    return (folder / "meta" / "info.json").is_file()


def lerobot_file(
    source: str, folder: Path, file: Path, stack: ExitStack, options: ReadingOptions
) -> Datasets:
    """With the names that the dataset gives to the numbers in its lists."""
    try:
        info = json.loads(read_text(folder / "meta" / "info.json"))
        names = {key: _names(feature.get("names")) for key, feature in info["features"].items()}
    except (ValueError, KeyError, TypeError, AttributeError) as error:
        raise PoseDmpError(f"{source}: no features in meta/info.json: {error}") from error
    refuse_pointer(file)
    datasets = [replace(x, names=names.get(x.name, ())) for x in parquet_datasets(file, stack)]
    fps = np.asarray(info.get("fps"))
    datasets.append(Dataset("fps", fps.shape, fps.dtype, fps.copy))
    contents = Datasets(source, file.stat().st_size, datasets, options)
    contents.calibration = _calibration(folder)
    return contents


class LeRobotDataset(Contents):
    def __init__(self, folder: Path, stack: ExitStack, options: ReadingOptions) -> None:
        self.source, self._folder = folder.name, folder
        self._contents = cache(lambda file: lerobot_file(self.source, folder, file, stack, options))

    def episode(self, number: int | None) -> Contents:
        chosen = chosen_episode(self.source, self._files, number)
        file = self._files[chosen]
        # The file's name counts: datasets that were merged may keep their old numbers inside.
        return self._contents(file).episode(None if _EPISODE_FILE.fullmatch(file.stem) else chosen)

    @cached_property
    def _files(self) -> dict[int, Path]:
        files, found = sorted((self._folder / "data").rglob("*.parquet")), dict[int, Path]()
        progress = Progress(f"reading {self.source}", len(files))
        for done, file in enumerate(files):
            for number in self._episodes_in(file):
                if found.setdefault(number, file) != file:
                    raise PoseDmpError(
                        f"{self.source}: episode {number} is in both {found[number]} and {file}; "
                        "give one of these files"
                    )
            progress.update(done)
        if not found:
            raise PoseDmpError(f"{self.source}: a LeRobot dataset, but data/ holds no episodes")
        return found

    def _episodes_in(self, file: Path) -> Iterator[int]:
        if named := _EPISODE_FILE.fullmatch(file.stem):
            yield int(named[1])
            return
        refuse_pointer(file)
        with ExitStack() as stack:
            for dataset in parquet_datasets(file, stack, only="episode_index"):
                check_unpacked_size(self.source, dataset.size, file.stat().st_size)
                yield from np.unique(np.ma.compressed(dataset.load())).astype(int).tolist()


def _names(names: Any) -> list[str]:
    """A list, which older datasets put under a heading such as "motors"."""
    if isinstance(names, dict | list):
        items = names.values() if isinstance(names, dict) else names
        return [name for item in items for name in _names(item)]
    return [names] if isinstance(names, str) else []


def _calibration(folder: Path) -> Path | None:
    """LeRobot keeps it elsewhere, so it is here only if someone has copied it."""
    patterns = ("*calibration*.json", "*follower*.json", "calibration/**/*.json")
    found = {x for place in (folder, folder / "meta") for p in patterns for x in place.glob(p)}
    names = {x: str(x.relative_to(folder)) for x in found}
    own = [x for x, name in names.items() if not re.search("leader|teleop|cam", name)]
    return own[0] if len(own) == 1 else None
