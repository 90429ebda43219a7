"""Several demonstrations in one table, told apart by a column, as in LeRobot's data."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ...errors import PoseDmpError
from .meaning.advice import Reading, Unclear
from .meaning.contents import Contents, Rows
from .meaning.names import Column, words_of

_CERTAIN = ["episode", "index"]
_POSSIBLE = (_CERTAIN, ["episode"], ["episode", "id"], ["episode", "idx"])


def chosen_episode(source: str, numbers: Collection[int], number: int | None) -> int:
    first, last = min(numbers), max(numbers)
    known = f"{len(numbers)} episodes, from {first} to {last}"
    if number is None and len(numbers) > 1:
        raise Unclear(f"{source}: {known}", [Reading({"episode": first}, "the first episode")])
    if number is not None and number not in numbers:
        known = known if len(numbers) > 1 else f"only episode {first}"
        raise PoseDmpError(f"{source}: no episode {number}; it has {known}")
    return first if number is None else number


class WithEpisodes(Contents):
    def episode(self, number: int | None) -> Contents:
        # A column that is only called "episode" may number the phases of one motion.
        if not self._counter or (number is None and _last_words(self._counter) != _CERTAIN):
            return super().episode(number)
        rows = self._episodes
        numbers = np.unique(rows.values[np.isfinite(rows.values)]).astype(int).tolist() or [0]
        number = chosen_episode(self.source, numbers, number)
        if len(numbers) == 1:
            return self
        return _Episode(self, self._counter.series, rows.numbers[rows.values[:, 0] == number])

    @cached_property
    def _counter(self) -> Column | None:
        named = [column for column in self.columns if "episode" in column.name.lower()]
        return next((c for words in _POSSIBLE for c in named if _last_words(c) == words), None)

    @cached_property
    def _episodes(self) -> Rows:
        assert self._counter
        return self.read([self._counter])


class _Episode(Contents):
    def __init__(self, whole: Contents, series: str, rows: NDArray) -> None:
        self._whole, self._series, self._rows = whole, series, rows
        self.source, self.columns, self.notes = whole.source, whole.columns, whole.notes
        self.holders, self.calibration = whole.holders, whole.calibration

    def read(
        self,
        columns: Sequence[Column],
        clocks: Sequence[Column] = (),
        texts: Sequence[Column] = (),
        limit: int | None = None,
    ) -> Rows:
        if columns[0].series != self._series:
            return self._whole.read(columns, clocks, texts, limit)
        rows = self._whole.read(columns, clocks, texts, limit and int(self._rows[:limit][-1]))
        kept = np.flatnonzero(np.isin(rows.numbers, self._rows))[:limit]
        times = rows.own_times
        return replace(
            rows,
            values=rows.values[kept],
            numbers=rows.numbers[kept],
            stamps=None if rows.stamps is None else rows.stamps[kept],
            arrivals=None if rows.arrivals is None else rows.arrivals[kept],
            own_times=times and (lambda notes: times(notes)[kept]),
        )

    def without_poses(self) -> str:
        return self._whole.without_poses()


def _last_words(column: Column) -> list[str]:
    return words_of(column.name.rpartition("/")[2])
