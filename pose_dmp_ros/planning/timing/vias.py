"""What smoothing must leave as it is where one step meets the next."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ...geometry import pose
from ...geometry.path import Path, at_rest
from ...geometry.quaternion import Array
from .course import is_at_rest

LOOSE, POSE, ALL = 0, 1, 3  # how many rows of a state are fixed

_NO_WAY = np.array([5e-4, 4e-3])  # m, rad; a step that stays this near its start goes nowhere
_ON_THE_GOAL = 1e-6  # m, rad


@dataclass(frozen=True, eq=False)
class Vias:
    """For the start, and for the end of each step."""

    states: Array  # (steps + 1, 3, 7)
    fixed: np.ndarray  # LOOSE, POSE or ALL
    chosen: np.ndarray  # whether the user chose the velocity

    @property
    def stands(self) -> np.ndarray:
        return (self.fixed == ALL) & [is_at_rest(state) for state in self.states]

    def paces(self, speeds: Array) -> Array:
        """The share of the speed limits at which each may be passed."""
        shares = (pose.rate_sizes(self.states[:, 1]) / speeds).max(axis=1)
        return np.where(self.fixed == ALL, shares, 1.0)


def find_vias(
    own: Sequence[Path],
    joined: Sequence[Path],
    kept: Mapping[int, Path],
    rests: Collection[int],
    crossings: Collection[int],
) -> Vias:
    """From each step's own path, the strategy's, and those of the steps that keep their pace."""
    ends = [own[0].poses(0.0), *(path.poses(path.duration) for path in own)]
    states, fixed = np.array([at_rest(end) for end in ends]), np.full(len(ends), ALL)
    chosen = np.zeros(len(ends), dtype=bool)
    idle = [_goes_nowhere(path) for path in own]
    for via, path in enumerate(joined[:-1], 1):
        if via - 1 in rests:
            continue
        arrival = path.states(path.duration)
        if via - 1 in crossings:
            states[via, 1], chosen[via] = arrival[1], not is_at_rest(arrival)
        elif not (idle[via - 1] or idle[via]):
            missed = pose.rate_sizes(arrival[0] - ends[via]).max() > _ON_THE_GOAL
            fixed[via] = LOOSE if missed else POSE
    for step, path in kept.items():
        both = slice(step, step + 2)
        states[both], fixed[both], chosen[both] = path.states(path.breaks[[0, -1]]), ALL, False
    return Vias(states, fixed, chosen)


def _goes_nowhere(path: Path) -> bool:
    poses = path.poses(path.grid(2))
    return bool((pose.rate_sizes(poses - poses[0]) < _NO_WAY).all())
