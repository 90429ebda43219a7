"""The attractor of a motion: a pose over time, as quintic pieces.

The quaternion is four polynomials that are normalised when they are read. So turns of any size
need no special case, and joining and bending paths is the same for all seven numbers.
A *state* is a (3, 7) array: those numbers and their first two time derivatives.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from math import perm

import numpy as np
from numpy.typing import ArrayLike

from . import pose, quaternion
from .quaternion import Array

SHORTEST_PIECE = 1e-3  # s; in shorter ones, rounding would show as jerk
PARTS_OF_AN_OFFSET = 8
# Takes 1, x, ... x^5 to themselves and their first two derivatives, side by side.
_DERIVATIVES = np.hstack([np.diag([perm(e, k) for e in range(k, 6)], k) for k in range(3)])


def minimum_jerk(u: Array) -> Array:
    return u**3 * (10 + u * (6 * u - 15))


def at_rest(at: Array) -> Array:
    return np.stack([at, np.zeros(len(at)), np.zeros(len(at))])


def quintics(start: Array, end: Array, durations: Array) -> Array:
    """Coefficients (..., 6, 7), lowest power first, from one state to another."""
    h = np.asarray(durations)[..., None]
    y0, v0, a0, y1, v1, a1 = (state[..., k, :] for state in (start, end) for k in range(3))
    d, squared = y1 - y0, h**2
    c3 = (20 * d - (12 * v0 + 8 * v1) * h - (3 * a0 - a1) * squared) / (2 * h**3)
    c4 = (-30 * d + (16 * v0 + 14 * v1) * h + (3 * a0 - 2 * a1) * squared) / (2 * h**4)
    c5 = (12 * d - 6 * (v0 + v1) * h - (a0 - a1) * squared) / (2 * h**5)
    coefficients = np.empty((*c5.shape[:-1], 6, c5.shape[-1]))
    for power, values in enumerate((y0, v0, a0 / 2, c3, c4, c5)):
        coefficients[..., power, :] = values
    return coefficients


def powers(x: Array, order: int) -> Array:
    """Derivative `order` of 1, x, ... x^5, as (..., 6)."""
    values = np.zeros((*x.shape, 6))
    power: Array | float = 1.0
    for exponent in range(order, 6):
        values[..., exponent] = perm(exponent, order) * power
        power = power * x
    return values


@dataclass(frozen=True, eq=False)
class Path:
    breaks: Array  # (n + 1,) s, rising from 0
    coefficients: Array  # (n, 6, 7), in the time since each piece's break

    @classmethod
    def through(cls, times: ArrayLike, states: Array) -> "Path":
        breaks = np.asarray(times, dtype=float)
        return cls(breaks, quintics(states[:-1], states[1:], np.diff(breaks)))

    @classmethod
    def between_states(cls, breaks: Array, first: Array, last: Array) -> "Path":
        """Each piece from its own first state to its own last one."""
        return cls(breaks, quintics(first, last, np.diff(breaks)))

    @classmethod
    def joined(cls, paths: Sequence["Path"]) -> "Path":
        starts = np.cumsum([0.0] + [path.duration for path in paths[:-1]])
        breaks = [path.breaks[1:] + start for path, start in zip(paths, starts, strict=True)]
        coefficients = np.concatenate([path.coefficients for path in paths])
        return cls(np.concatenate([[0.0], *breaks]), coefficients)

    @property
    def duration(self) -> float:
        return float(self.breaks[-1])

    def pieces_at(self, times: ArrayLike) -> np.ndarray:
        return self.breaks[1:-1].searchsorted(np.asarray(times), side="right")

    def derivative(self, times: ArrayLike, order: int, pieces: np.ndarray | None = None) -> Array:
        since, coefficients = self._locate(times, pieces)
        return (powers(since, order)[..., None, :] @ coefficients)[..., 0, :]

    def states(self, times: ArrayLike, pieces: np.ndarray | None = None) -> Array:
        since, coefficients = self._locate(times, pieces)
        bases = powers(since, 0) @ _DERIVATIVES
        return bases.reshape(*since.shape, 3, 6) @ coefficients

    def poses(self, times: ArrayLike) -> Array:
        return pose.normalized(self.derivative(times, 0))

    def grid(self, per_piece: int) -> Array:
        """Times that divide each piece evenly."""
        pieces = len(self.coefficients)
        index = np.linspace(0, pieces, pieces * per_piece + 1)
        return np.interp(index, np.arange(pieces + 1), self.breaks)

    def scaled(self, time_scale: float) -> "Path":
        factors = time_scale ** -np.arange(6.0)
        return Path(self.breaks * time_scale, self.coefficients * factors[:, None])

    def cut_time(self, time: float) -> float:
        """The first time from `time` on at which a cut leaves no sliver of a piece."""
        piece = int(self.pieces_at(time))
        before, after = self.breaks[piece : piece + 2]
        if time > before:
            time = max(time, before + SHORTEST_PIECE)
        return float(after if after - time < SHORTEST_PIECE else time)

    def cut_at(self, times: Sequence[float]) -> "Path":
        """The same path, with breaks at these rising times, or as near as leaves no sliver."""
        cuts = [0.0]
        for time in map(self.cut_time, times):
            if time - cuts[-1] >= SHORTEST_PIECE:
                cuts.append(time)
        breaks = np.union1d(self.breaks, cuts)
        return Path.between_states(breaks, *self.piece_ends(breaks))

    def between(self, start: float, end: float) -> "Path":
        """The part between two cut times."""
        inner = self.breaks[(self.breaks > start) & (self.breaks < end)]
        breaks = np.concatenate([[start], inner, [end]])
        return Path(breaks - start, quintics(*self.piece_ends(breaks), np.diff(breaks)))

    def displaced(
        self, start: float, end: float, offsets: Array, parts: int = PARTS_OF_AN_OFFSET
    ) -> "Path":
        """This path, translated and turned between two cut times.

        The offset is the quintic from the state `offsets[0]` to the state `offsets[1]`.
        """
        offset = Path.through([0.0, end - start], offsets)
        # A turned quintic is no quintic, so refit it in short parts.
        cuts = np.linspace(start, end, parts, endpoint=False)
        breaks = np.union1d(self.breaks, [end, *map(self.cut_time, cuts)])
        first, last = self.piece_ends(breaks)
        inside = (breaks[:-1] >= start) & (breaks[1:] <= end)
        first[inside] = offset_states(offset.states(breaks[:-1][inside] - start), first[inside])
        last[inside] = offset_states(offset.states(breaks[1:][inside] - start), last[inside])
        return Path.between_states(breaks, first, last)

    def piece_ends(self, breaks: Array) -> tuple[Array, Array]:
        """The first and the last state of each new piece. The path may step at a break."""
        pieces = self.pieces_at((breaks[:-1] + breaks[1:]) / 2)
        return self.states(breaks[:-1], pieces), self.states(breaks[1:], pieces)

    def _locate(self, times: ArrayLike, pieces: np.ndarray | None) -> tuple[Array, Array]:
        """For each time, how far into its piece it lies, and that piece's coefficients."""
        times = np.minimum(np.maximum(times, 0.0), self.duration)
        pieces = self.pieces_at(times) if pieces is None else pieces
        return np.asarray(times - self.breaks[pieces]), self.coefficients[pieces]


def offset_states(offset: Array, states: Array) -> Array:
    """States, translated and turned by offsets that are states too."""

    def product(i: int, j: int) -> Array:
        return quaternion.multiply(offset[:, i, 3:], states[:, j, 3:])

    turned = [
        product(0, 0),
        product(1, 0) + product(0, 1),
        product(2, 0) + 2 * product(1, 1) + product(0, 2),
    ]
    return np.concatenate([offset[..., :3] + states[..., :3], np.stack(turned, axis=1)], axis=-1)
