"""The least time for a path, by an interior-point method.

The unknowns are the weights of a spline for b, the squared rate. In each piece three of them act,
so each Newton step is one banded solve. Every iterate keeps every bound.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.linalg import solveh_banded

from ...geometry.quaternion import Array

_MOST_ITERATIONS, _MOST_WITH_PINS = 300, 30
_SECTION = 600  # pieces
_FIRST_BARRIER = 0.02
_PULL = 1.0  # s^2; over the barrier, how hard a weight is drawn to its pin
_HOPELESS = 10.0  # times the barrier; such a miss would not go away with it
_MOST_MISS = 2e-3  # of a pin
_KEPT_SLACK = 0.1  # the least share of each slack that one step leaves


class Unreachable(Exception):
    """The pinned weights cannot be had within the bounds."""


@dataclass(frozen=True, eq=False)
class Problem:
    """Minimise the sum of `spans` / sqrt(b), over some samples of each of n pieces.

    With c a piece's three weights, b = `basis` c at each sample. It holds there that b <= `caps`,
    c' Q c <= 1 for the first half of the `forms` Q, and b c' Q c <= 1 for the others.
    """

    firsts: np.ndarray  # (n,) the first of each piece's weights
    pins: Array  # for each weight, the value that it must have, or NaN
    spans: Array  # (n, samples) s of path time
    urges: Array  # (n, samples) s that count on top, where a high rate matters in itself
    basis: Array  # (n, samples, 3)
    caps: Array  # (n, samples)
    forms: (
        Array  # (n, samples, forms, 3, 3): squared shares of the accelerations, then of the jerks
    )

    @property
    def jerks(self) -> slice:
        """Which of the forms those are."""
        return slice(self.forms.shape[2] // 2, self.forms.shape[2])

    def section(self, first: int, end: int) -> "Problem":
        firsts = self.firsts[first:end]
        by_piece = (self.spans, self.urges, self.basis, self.caps, self.forms)
        pins = self.pins[firsts[0] : firsts[-1] + 3]
        return Problem(firsts - firsts[0], pins, *(each[first:end] for each in by_piece))


class _Point:
    """Some weights, and the share of each bound that they use: (n, samples, forms + 1)."""

    def __init__(self, problem: Problem, weights: Array) -> None:
        self.weights = weights
        local = weights[problem.firsts[:, None] + np.arange(3), None]
        n, samples = problem.spans.shape
        self.b = (problem.basis @ local)[..., 0]
        self.pulls = (problem.forms.reshape(n, -1, 3) @ local).reshape(n, samples, -1, 3)
        self.squares = (self.pulls.reshape(n, -1, 3) @ local).reshape(n, samples, -1)
        self.shares = np.concatenate([self.squares, (self.b / problem.caps)[..., None]], axis=2)
        self.shares[..., problem.jerks] *= self.b[..., None]
        self.slacks = 1 - self.shares


def solve(problem: Problem, precision: float) -> Array:
    """The weights, for a time within about `precision` of the least, as a share."""
    # Sections that share no weight are solved apart, since short ones stay in the cache.
    edges = [0]
    for edge in np.flatnonzero(np.diff(problem.firsts) == 3) + 1:
        if edge - edges[-1] >= _SECTION:
            edges.append(edge)
    sections = pairwise([*edges, len(problem.firsts)])
    return np.concatenate([_solve(problem.section(*each), precision) for each in sections])


def _solve(problem: Problem, precision: float) -> Array:
    point = _start(problem)
    sizes = problem.spans.sum(axis=1)[:, None, None]
    barrier = _FIRST_BARRIER / np.sqrt(point.weights.max())
    last_barrier = precision / 10
    duals = barrier * sizes / point.slacks
    for _ in range(_MOST_ITERATIONS if np.isnan(problem.pins).all() else _MOST_WITH_PINS):
        pressures = barrier * sizes / point.slacks
        change, growth, gain = _newton_step(problem, point, duals, pressures, barrier)
        moved, length = _longest_step(problem, point, change, growth)
        duals = np.maximum(pressures + duals * growth / point.slacks, 0.1 * duals)
        point = moved
        duals = np.minimum(duals, 100 * barrier * sizes / point.slacks)
        if length > 0.4 and gain < 10 * barrier * sizes.sum():
            if barrier <= last_barrier and gain < barrier * sizes.sum():
                break
            if np.abs(_misses(problem, point)).max() > _HOPELESS * barrier:
                break
            barrier = max(0.3 * barrier, last_barrier)
    if np.abs(_misses(problem, point)).max() > _MOST_MISS:
        raise Unreachable
    return np.where(np.isnan(problem.pins), point.weights, problem.pins)


def _misses(problem: Problem, point: _Point) -> Array:
    return np.where(np.isnan(problem.pins), 0.0, point.weights - problem.pins)


def _start(problem: Problem) -> _Point:
    """One rate for the whole path, well within the bounds."""
    ones = np.ones(problem.firsts[-1] + 3)
    peaks = _Point(problem, ones).shares.max(axis=(0, 1))
    degrees = np.append(np.repeat([2, 3], problem.jerks.start), 1)
    return _Point(problem, 0.7 * ones / (np.maximum(peaks, 0) ** (1 / degrees)).max())


def _newton_step(
    problem: Problem, point: _Point, duals: Array, pressures: Array, barrier: float
) -> tuple[Array, Array, float]:
    """The change in the weights, the change in the shares to first order, and the time gained."""
    n, basis, b = len(problem.firsts), problem.basis, point.b[..., None]
    slopes = np.concatenate([2 * point.pulls, (basis / problem.caps[..., None])[:, :, None]], 2)
    slopes[:, :, problem.jerks] *= b[..., None]
    slopes[:, :, problem.jerks] += point.squares[..., problem.jerks, None] * basis[:, :, None]
    slopes = slopes.reshape(n, -1, 3)
    times = (problem.spans + problem.urges)[..., None] / np.sqrt(b)
    gradients = pressures.reshape(n, 1, -1) @ slopes - (times / (2 * b)).swapaxes(1, 2) @ basis

    # Of the jerks' curvature, only the convex part is used.
    bending = 2 * duals[..., :-1]
    bending[..., problem.jerks] *= b
    blocks = (bending.reshape(n, 1, -1) @ problem.forms.reshape(n, -1, 9)).reshape(n, 3, 3)
    blocks += slopes.swapaxes(1, 2) @ ((duals / point.slacks).reshape(n, -1, 1) * slopes)
    blocks += basis.swapaxes(1, 2) @ (0.75 * times / b**2 * basis)

    gradient, bands = np.zeros(len(point.weights)), np.zeros((3, len(point.weights)))
    floors = barrier * problem.spans.sum(axis=1)  # these keep each weight above zero
    for column in range(3):
        index = problem.firsts + column
        gradient[index] += gradients[:, 0, column] - floors / point.weights[index]
        bands[: 3 - column, index] += blocks[:, column:, column].T
        bands[0, index] += floors / point.weights[index] ** 2
    gradient += _PULL / barrier * _misses(problem, point)
    bands[0] += _PULL / barrier * ~np.isnan(problem.pins)
    bands[0] *= 1 + 1e-12  # or rounding could leave the matrix indefinite
    change = -solveh_banded(bands, gradient, lower=True, check_finite=False)
    growth = slopes @ change[problem.firsts[:, None] + np.arange(3), None]
    return change, growth.reshape(duals.shape), float(-gradient @ change)


def _longest_step(
    problem: Problem, point: _Point, change: Array, growth: Array
) -> tuple[_Point, float]:
    used = max((growth / point.slacks).max(), (-change / point.weights).max())
    length = 1 / max(1.0, used / (1 - 2 * _KEPT_SLACK))
    while length > 1e-9:
        moved = _Point(problem, point.weights + length * change)
        if (moved.slacks >= _KEPT_SLACK * point.slacks).all():
            return moved, length
        length *= 0.6
    return point, 0.0
