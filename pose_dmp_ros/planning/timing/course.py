"""A path that is about to be retimed. Its own clock is the *path time*.

The *rate* is the path time that passes per second.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ...geometry import pose
from ...geometry.path import Path, powers
from ...geometry.quaternion import Array

# For rising path times and the poses at them: the highest rate at each.
SpeedCap = Callable[[Array, Array], Array]

_BATCH = 256
_BRIEFER = 10.0


@dataclass(frozen=True, eq=False)
class Course:
    path: Path  # with continuous acceleration
    vias: np.ndarray  # (steps,) the break on which each step ends
    paced: np.ndarray  # (steps,) whether the step may not be hurried
    stands: np.ndarray  # (steps,) whether the path is at rest at the step's end
    end_rates: Array  # (steps,) the rate that the step should end at; inf where any will do

    @property
    def paced_pieces(self) -> np.ndarray:
        return np.repeat(self.paced, np.diff(self.vias, prepend=0))


def derivatives(path: Path, phases: Array) -> Array:
    """Twist, acceleration and jerk at some phases of each piece: (3, pieces, phases, 2, 3)."""
    return np.concatenate(
        [each.transpose(0, 4, 3, 1, 2) for each in _batches(path, phases)], axis=1
    )


def slowdowns(path: Path, bounds: Array) -> Array:
    """For each piece, the factor on time that would just meet the bounds (3, 2)."""
    batches = _batches(path, np.linspace(0, 1, 13))
    squares = np.concatenate([np.square(each).sum(axis=2).max(axis=2) for each in batches], axis=2)
    shares = np.sqrt(squares) / bounds[..., None]
    return (shares.max(axis=1) ** (1 / np.arange(1, 4))[:, None]).max(axis=0)


def _batches(path: Path, phases: Array) -> Iterator[Array]:
    """The derivatives as (3, 2, 3, phases, pieces), for as many pieces as fit the cache."""
    bases, lengths = np.array([powers(phases, order) for order in range(4)]), np.diff(path.breaks)
    for first in range(0, len(lengths), _BATCH):
        h = lengths[first : first + _BATCH] ** np.arange(6)[:, None]
        in_phase = path.coefficients[first : first + _BATCH].transpose(2, 1, 0) * h
        values = bases[:, None] @ in_phase / h[:4, None, None]
        yield np.stack([values[1:, :3], _turning(values[:, 3:])], axis=1)


def _turning(r: Array) -> Array:
    """The angular velocity and its two derivatives, from a quaternion and its three."""

    def spin(i: int, j: int) -> Array:
        (x, y, z, w), (a, b, c, d) = r[i], r[j]
        return 2 * np.array(
            [
                d * x - w * a + b * z - c * y,
                d * y - w * b + c * x - a * z,
                d * z - w * c + a * y - b * x,
            ]
        )

    def dot(i: int, j: int) -> Array:
        return np.sum(r[i] * r[j], axis=0)

    # For a quaternion r of any norm, |r|^2 omega = 2 vec(r' conj(r)). Differentiate that twice.
    n0, n1, n2 = dot(0, 0), 2 * dot(1, 0), 2 * (dot(2, 0) + dot(1, 1))
    w0 = spin(1, 0) / n0
    w1 = (spin(2, 0) - n1 * w0) / n0
    w2 = (spin(3, 0) + spin(2, 1) - 2 * n1 * w1 - n2 * w0) / n0
    return np.array([w0, w1, w2])


def rough_cap(speed_cap: SpeedCap | None) -> SpeedCap | None:
    """Joints are followed in steps of time and of way. On a brief clock, only the way counts."""
    if speed_cap is None:
        return None
    return lambda times, poses: _BRIEFER * speed_cap(times / _BRIEFER, poses)


def capped_rates(path: Path, speed_cap: SpeedCap | None, parts: int) -> Array:
    """The highest rates at the ends of even parts of each piece: (pieces, parts + 1)."""
    pieces = len(path.coefficients)
    if speed_cap is None:
        return np.full((pieces, parts + 1), np.inf)
    times = path.grid(parts)
    rates = np.asarray(speed_cap(times, path.poses(times)), dtype=float)
    return rates[parts * np.arange(pieces)[:, None] + np.arange(parts + 1)]


def subdivided(breaks: Array, counts: np.ndarray) -> Array:
    """The breaks, with each piece cut into its count of even parts."""
    ends = np.concatenate([[0], np.cumsum(counts)])
    return np.interp(np.arange(ends[-1] + 1), ends, breaks)


def split(path: Path, vias: np.ndarray) -> list[Path]:
    """One path for each step, given the breaks on which the steps end."""
    return [
        Path(path.breaks[first : last + 1] - path.breaks[first], path.coefficients[first:last])
        for first, last in pairwise([0, *vias])
    ]


def is_at_rest(state: Array) -> bool:
    return bool(pose.rate_sizes(state[1:]).max() < 1e-7)
