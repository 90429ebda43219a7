"""The other columns of a pose's rows, and what they show about it."""

from collections.abc import Sequence

import numpy as np

from .....errors import PoseDmpError
from .....geometry.quaternion import Array
from ..contents import Contents, Doubt, Notes
from ..names import Column
from ..poses import Pose
from .derivatives import ROWS, Derivatives

_MOST_NEIGHBOURS = 64
_INCREMENTS = {"delta", "deltas", "diff", "increment", "increments"}


def numbers_near(contents: Contents, columns: Sequence[Column], to: Column) -> list[Column]:
    """Those of the same rows that hold numbers, in the file's order."""
    same = [
        c for c in columns if c.series == to.series and c.role not in ("text", "frame", "label")
    ]
    near = sorted(same, key=lambda column: abs(column.index - to.index))[:_MOST_NEIGHBOURS]
    if not len(contents.glance(near)):  # a column of text spoils every row
        near = [column for column in near if np.isfinite(contents.glance([column])).any()]
    return sorted(near, key=lambda column: column.index)


def refuse_increments(source: str, pose: Pose, values: Array) -> None:
    """By their name, and because they all come near zero, which a delta robot's pose does not."""
    if pose.kind == "joints" or not _INCREMENTS & set(pose.owner[-2:]):
        return
    places = values[np.isfinite(values).all(axis=1), :3]
    if len(places) and (np.abs(places).min(axis=0) <= np.abs(places).max() / 10).all():
        raise PoseDmpError(
            f"{source}: {pose.columns[0].name} and the like are steps from row to row, and no "
            "poses; add them up first, from the pose at which the recording starts"
        )


def refuse_rates(contents: Contents, columns: Sequence[Column], pose: Pose, notes: Notes) -> None:
    """For a pose whose names do not vouch for it."""
    if sum(column.series == pose.columns[0].series for column in columns) < 6:
        return
    near = numbers_near(contents, columns, pose.columns[0])
    places = {column.index: place for place, column in enumerate(near)}
    own = [places[column.index] for column in pose.columns if column.index in places]
    if len(own) < len(pose.columns):
        return
    derivatives = Derivatives(contents.read(near, limit=ROWS).values)

    def spelled(chosen: Sequence[int]) -> str:
        names = {column.index: column.name for column in contents.columns}
        return f"{names[near[chosen[0]].index]} to {names[near[chosen[-1]].index]}"

    rate = "a velocity or an acceleration"
    if source := derivatives.source_of(own[:3], but=own):
        raise PoseDmpError(
            f"{contents.source}: {spelled(own[:3])} hold no position, but {rate}: "
            f"they are a derivative of {spelled(source)}"
        )
    if len(own) == 6 and (source := derivatives.source_of(own[3:])):
        notes.append(Doubt(f"{spelled(own[3:])} look like {rate} of {spelled(source)}"))
