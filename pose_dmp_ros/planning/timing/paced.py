"""Steps that keep their pace: they are followed exactly, and only ever slowed."""

from collections.abc import Sequence

import numpy as np
from scipy.ndimage import maximum_filter1d

from ...geometry.path import SHORTEST_PIECE, Path
from ...geometry.quaternion import Array
from ..plan import Plan
from ..rollout.hand_over import entered
from .course import (
    Course,
    SpeedCap,
    capped_rates,
    is_at_rest,
    rough_cap,
    slowdowns,
    split,
    subdivided,
)
from .joint_bounds import joint_slowdowns

_CALM_PIECE, _SLOWED_PIECE = 0.125, 0.04  # s; the rate bends once in each piece
_MOST_PARTS = 16
_NEIGHBOURS = 2  # pieces on each side of an overloaded one, in which the rate changes


def followed_paths(plan: Plan) -> list[Path]:
    """For each step, the path that the spring really takes, which has no steps in it."""
    paths = split(plan.path, np.searchsorted(plan.path.breaks, plan.via_times))
    for step in range(1, len(paths)):
        arrival = paths[step - 1].states(paths[step - 1].duration)
        paths[step] = entered(paths[step], arrival, np.sqrt(plan.stiffness[step]))
    return paths


def paced_course(paths: Sequence[Path], bounds: Array) -> Course:
    paths = finely_cut(paths, bounds)
    return Course(
        Path.joined(paths),
        vias=np.cumsum([len(path.coefficients) for path in paths]),
        paced=np.ones(len(paths), dtype=bool),
        stands=np.array([is_at_rest(path.states(path.duration)) for path in paths]),
        end_rates=np.full(len(paths), np.inf),
    )


def overloaded_steps(course: Course, bounds: Array, speed_cap: SpeedCap | None) -> np.ndarray:
    too_fast = capped_rates(course.path, rough_cap(speed_cap), 4).min(axis=1) < 1
    too_fast |= slowdowns(course.path, bounds) > 1
    too_fast |= joint_slowdowns(course.path, speed_cap) > 1
    return np.logical_or.reduceat(too_fast, np.append(0, course.vias[:-1]))


def finely_cut(paths: Sequence[Path], bounds: Array) -> list[Path]:
    """The same paths, in pieces short enough to slow down only where the bounds ask for it."""
    ends = np.cumsum([len(path.coefficients) for path in paths])
    needed = np.split(slowdowns(Path.joined(paths), bounds), ends[:-1])
    return [_finely_cut(*each) for each in zip(paths, needed, strict=True)]


def _finely_cut(path: Path, needed: Array) -> Path:
    lengths = np.diff(path.breaks)
    near = maximum_filter1d(needed, 2 * _NEIGHBOURS + 1) > 1
    wanted = np.where(near, lengths * np.maximum(needed, 1) / _SLOWED_PIECE, lengths / _CALM_PIECE)
    most = np.clip(lengths // (2 * SHORTEST_PIECE), 1, _MOST_PARTS)
    breaks = subdivided(path.breaks, np.minimum(np.ceil(wanted), most).astype(int))
    return Path.through(breaks, path.states(breaks))
