"""Cut the steps into parts that keep their pace, and parts that are free to be hurried."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...geometry import pose
from ...geometry.path import Path
from ..objects.work import STILL
from ..steps.bending import Window

WHOLE = [(0.0, 1.0)]
_PAUSE = 0.15  # s that are left of one next to the work; hurried further, it would be a twitch


class Parts(NamedTuple):
    own: list[Path]
    joined: list[Path]  # as the strategy has them
    kept: list[int]
    lasts: np.ndarray  # (steps,) each step's last part


def cut_into_parts(own: list[Path], joined: list[Path], kept: Sequence[list[Window]]) -> Parts:
    """`kept` has for each step the windows that keep their pace, in shares of its duration."""
    whole_steps = same_durations(own, joined)
    parts = Parts([], [], [], np.zeros(len(own), dtype=int))
    for step, (path, other, windows) in enumerate(zip(own, joined, kept, strict=True)):
        shares = sorted({0.0, 1.0, *(share for window in windows for share in window)})
        starts = {start for start, _ in windows}
        paced = [share in starts for share in shares[:-1]]
        if len(paced) == 1:
            parts.own.append(path)
            parts.joined.append(other)
        else:
            path = other if whole_steps else path
            cuts = [path.cut_time(share * path.duration) for share in shares]
            pieces = [path.between(start, end) for start, end in pairwise(cuts)]
            for side in (0, -1):
                if not paced[side] and (brief := _brief_pause(pieces[side], side)):
                    pieces[side], paced[side] = brief, True
            parts.own.extend(pieces)
            parts.joined.extend(pieces if whole_steps else [*pieces[:-1], other])
        parts.kept.extend(len(parts.own) - len(paced) + np.flatnonzero(paced))
        parts.lasts[step] = len(parts.own) - 1
    return parts


def _brief_pause(part: Path, side: int) -> Path | None:
    """In place of a step's first part (0) or last one (-1), if that is a pause."""
    poses = part.poses(part.grid(4))
    if (pose.rate_sizes(poses - poses[side]) > STILL).any():
        return None
    return Path.through([0.0, _PAUSE], part.states(part.breaks[[0, -1]]))


def same_durations(own: Sequence[Path], joined: Sequence[Path]) -> bool:
    """Otherwise the strategy cuts steps short."""
    return np.allclose([path.duration for path in joined], [path.duration for path in own])
