"""What every format shows of a file: named columns of numbers, read on demand."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from numpy.typing import NDArray

from ....errors import PoseDmpError
from ....geometry.quaternion import Array
from .names import Column

Notes = list[str]  # how the file was read; the user gets them in one warning


class Doubt(str):
    """A note that speaks against the reading."""


GLANCE = 200  # rows that are enough to tell a matrix or a quaternion from other numbers


@dataclass(frozen=True, eq=False)
class Rows:
    values: Array  # (n, columns)
    numbers: NDArray  # (n,) where in the file each row stands, from 1
    stamps: Array | None = None  # (n, clocks)
    frames: set[str] = field(default_factory=set)
    arrivals: NDArray | None = None  # (n,) comparable between all columns of the file
    own_times: Callable[[Notes], Array] | None = None  # s; of a format that has its own clock
    notes: Sequence[str] = ()


class Contents:
    source: str
    columns: list[Column]
    holders = "groups of columns"  # what --topic chooses from
    headless = False  # the columns have no names
    usual_order: str | None = None  # of a quaternion without names, if the format has a custom
    notes: Sequence[str] = ()  # about where the columns' names come from
    calibration: Path | None = None  # LeRobot's file, if one lies with the recording

    def episode(self, number: int | None) -> "Contents":
        """What `--episode` chooses. A format that has several asks for one with `Unclear`."""
        if number is not None:
            raise PoseDmpError(f"{self.source}: it has no episodes, so leave out --episode")
        return self

    def read(
        self,
        columns: Sequence[Column],
        clocks: Sequence[Column] = (),
        texts: Sequence[Column] = (),
        limit: int | None = None,
    ) -> Rows:
        """The rows that have a value in one of `columns`, which are all of one series.

        Of `texts`, one with the role "frame" gives the frames, and a "label" must not change.
        """
        raise NotImplementedError

    def without_poses(self) -> str:
        """What there is instead, and what to do."""
        raise NotImplementedError

    def glance(self, columns: Sequence[Column]) -> Array:
        return self.read(columns, limit=GLANCE).values
