"""The kernels of a primitive, and the fit of their weights.

Each kernel is the forcing that makes the spring trace one quintic B-spline. The roll-out is then
linear in the weights and known in closed form, so fitting the roll-out to a demonstration is one
banded least-squares solve. The three weights at each end are not learned: they put the path at
rest on the start and on the goal.
"""

from collections.abc import Callable
from operator import itemgetter
from typing import Any

import numpy as np
from scipy import sparse
from scipy.interpolate import BSpline
from scipy.linalg import cho_solve_banded, cholesky_banded, solveh_banded

from ...geometry.path import Path
from ...geometry.quaternion import Array
from ..blocks import blocks
from .easing import easing

DEGREE = 5
PINNED = 3
POSITION, ORIENTATION = slice(0, 3), slice(3, 7)
KERNELS_PER_SECOND = 10  # resolves 5 Hz: all of a hand's motion, none of its tremor
CLOSE_ENOUGH = np.array([2e-5, 5e-5])  # RMS in m and in quaternion units (half angles)

# Weights on jerk, relative to the kernel spacing, from next to none to much.
_SMOOTHING = 10.0 ** np.arange(-7, 7)
_FEWEST_TO_TELL_NOISE = 12  # samples; fewer are passed through
_NEVER_NOISE = 2.5  # Hz; what is slower is motion, however irregular
_PLACING_ROUNDS = 6

Samples = Callable[[Any], Array]  # gives the rows that it is asked for


def even_breaks(duration: float, kernels: int) -> Array:
    return np.linspace(0.0, duration, kernels + 2)


def divided(breaks: Array, parts: int) -> Array:
    """Times that divide each piece evenly."""
    pieces = np.arange(len(breaks))
    return np.interp(np.arange(pieces[-1] * parts + 1) / parts, pieces, breaks)


def place_kernels(times: Array, poses: Array, kernels: int) -> Array:
    """Even breaks or, when kernels are scarce, breaks that crowd where the fit is poor."""

    def residuals(breaks: Array) -> Array:
        return RolloutFit(breaks, times).residuals(poses) + CLOSE_ENOUGH[:, None] ** 2

    best = breaks = even_breaks(times[-1], kernels)
    if kernels > min(KERNELS_PER_SECOND * times[-1], len(times)) / 2:
        return best
    errors = residuals(breaks)
    even, least = errors.mean(axis=1, keepdims=True), 1.0
    if (0.95 * even[:, 0] <= CLOSE_ENOUGH**2).all():
        return best  # there is no clear gain to be had
    for _ in range(_PLACING_ROUNDS):
        # The pieces share out the error more evenly, a small step at a time.
        shares = np.histogram(times, breaks, weights=(errors / even).sum(axis=0))[0]
        shares = np.convolve(np.pad(shares / shares.mean(), 1, "edge"), [0.25, 0.5, 0.25], "valid")
        demand = np.minimum((shares + 0.1) ** 0.15, KERNELS_PER_SECOND * np.diff(breaks))
        total = np.concatenate([[0.0], np.cumsum(demand)])
        breaks = np.interp(np.linspace(0.0, total[-1], len(breaks)), total, breaks)
        errors = residuals(breaks)
        # Only a clear gain counts, and it may not come at the cost of the other part.
        ratios = (errors / even).mean(axis=1)
        if ratios.max() < 1.001 and ratios.mean() < 0.95 * least:
            best, least = breaks, ratios.mean()
    return best


def spline_from_weights(breaks: Array, weights: Array) -> BSpline:
    return BSpline(_knots(breaks), weights, DEGREE)


def path_from_weights(breaks: Array, weights: Array) -> Path:
    spline = spline_from_weights(breaks, weights)
    return Path.through(breaks, np.stack([spline(breaks, order) for order in range(3)], axis=1))


def kernel_centres(breaks: Array) -> Array:
    """Where in time each weight acts; the pinned ones count as being at the ends."""
    centres = np.convolve(_knots(breaks)[1:-1], np.ones(DEGREE) / DEGREE, "valid")
    centres[:PINNED], centres[-PINNED:] = 0.0, breaks[-1]
    return centres


class RolloutFit:
    """The least-squares problem for some samples and one row of kernels."""

    def __init__(self, breaks: Array, times: Array, exact: np.ndarray | None = None) -> None:
        """`exact` lists samples that the roll-out must pass through."""
        self._breaks, self._times, self._knots = breaks, times, _knots(breaks)
        self._spacing = breaks[-1] / (len(breaks) - 1)
        self._bases = [(each, self._basis(times[each])) for each in blocks(len(times))]
        self._share = breaks[-1] / len(times)  # of the duration, for each sample
        self._exact = np.zeros(0, dtype=int) if exact is None else exact
        # Both are symmetric, and kept as their lower bands.
        self._closeness = self._share * sum(_bands(x.T @ x) for _, x in self._bases)
        self._roughness = _squared_jerk(self._knots) * self._spacing**6

    def residuals(self, poses: Array) -> Array:
        """Each sample's squared distance from the closest fit, in position and in orientation."""
        weights = self._pinned_fit(poses.__getitem__, _SMOOTHING[0])
        residuals = np.empty((2, len(poses)))
        for each, basis in self._bases:
            squares = np.square(basis @ weights - poses[each])
            residuals[:, each] = [squares[:, part].sum(axis=1) for part in (POSITION, ORIENTATION)]
        return residuals

    def scatter(self, poses: Array) -> Array:
        """The RMS of each that the closest fit leaves, corrected for the noise it has absorbed."""
        count, free = len(poses), self._closeness.shape[1] - 2 * PINNED
        return np.sqrt(self.residuals(poses).sum(axis=1) / max(count - free, 1))

    def weights(self, poses: Array) -> Array:
        parts = POSITION, ORIENTATION
        smoothings, free = zip(
            *(self._likeliest_fit(poses[:, part]) for part in parts), strict=True
        )
        spline = spline_from_weights(self._breaks, np.hstack(free))
        shifts = easing(self._times, poses, spline, self._breaks, self._exact)

        def gentle(part: slice, smoothing: float) -> Array:
            return self._pinned_fit(lambda rows: poses[rows, part] + shifts[rows, part], smoothing)

        return np.hstack(list(map(gentle, parts, smoothings)))

    def _basis(self, times: Array) -> sparse.csr_matrix:
        within = np.minimum(times, self._breaks[-1])
        return sparse.csr_matrix(BSpline.design_matrix(within, self._knots, DEGREE))

    def _projected(self, samples: Samples) -> Array:
        # Relative to the start, so that an axis that stays put stays put exactly.
        start = samples(0)
        return self._share * sum(basis.T @ (samples(each) - start) for each, basis in self._bases)

    def _likeliest_fit(self, samples: Array) -> tuple[float, Array]:
        """The smoothing that best tells noise from motion, and its weights with the ends left free.

        This is restricted maximum likelihood, for white noise on a motion with random jerk.
        """
        projected = self._projected(samples.__getitem__)
        count, unknowns = len(samples), len(projected)
        fits = []
        for smoothing in self._smoothings():
            factor = cholesky_banded(self._closeness + smoothing * self._roughness, lower=True)
            weights = cho_solve_banded((factor, True), projected)
            cost = self._share * sum(
                np.sum(np.square(basis @ weights - (samples[each] - samples[0])))
                for each, basis in self._bases
            )
            cost += smoothing * abs(np.sum(weights * _product(self._roughness, weights)))
            # Three degrees of freedom, those of a parabola, have no jerk.
            surprise = (
                (count - 3) * np.log(cost + 1e-30)
                + 2 * np.sum(np.log(factor[0]))
                - (unknowns - 3) * np.log(smoothing)
            )
            fits.append((surprise, smoothing, weights + samples[0]))
        return min(fits, key=itemgetter(0))[1:]

    def _smoothings(self) -> Array:
        if len(self._times) < _FEWEST_TO_TELL_NOISE:
            return _SMOOTHING[:1]
        most = (2 * np.pi * _NEVER_NOISE * self._spacing) ** -6
        return np.unique(np.clip(most, _SMOOTHING[0], _SMOOTHING))

    def _pinned_fit(self, samples: Samples, smoothing: float) -> Array:
        start, goal = samples(0), samples(-1)
        matrix = self._closeness + smoothing * self._roughness
        projected = self._projected(samples)
        if len(self._exact):
            held, trust = self._basis(self._times[self._exact]), 1e9 * self._share
            matrix = matrix + trust * _bands(held.T @ held)
            projected += trust * (held.T @ (samples(self._exact) - start))
        weights = np.zeros_like(projected)
        weights[-PINNED:] = goal - start
        free = slice(PINNED, -PINNED)
        weights[free] = solveh_banded(
            matrix[: len(weights[free]), free],
            (projected - _product(matrix, weights))[free],
            lower=True,
        )
        weights += start
        weights[-PINNED:] = goal
        return weights


def _knots(breaks: Array) -> Array:
    return np.pad(breaks, DEGREE, mode="edge")


def _squared_jerk(knots: Array) -> Array:
    """The bands of a quadratic form in the weights: nearly the integral of squared jerk."""
    count = len(knots) - DEGREE - 1
    # Each row holds the factors on neighbouring weights that give one weight of the derivative.
    rows = np.ones((count, 1))
    for degree in range(DEGREE, DEGREE - 3, -1):
        knots = knots[1:-1]
        slope = degree / (knots[degree:] - knots[:-degree])
        zeros = np.zeros((len(slope), 1))
        rows = slope[:, None] * (np.hstack([zeros, rows[1:]]) - np.hstack([rows[:-1], zeros]))
    rows *= np.sqrt((knots[3:] - knots[:-3]) / 3)[:, None]
    bands = np.zeros((DEGREE + 1, count))
    for j, factors in enumerate(rows.T):
        bands[: 4 - j, j : j + len(rows)] += factors * rows.T[j:]
    return bands


def _bands(matrix: sparse.spmatrix) -> Array:
    """The lower bands of a symmetric matrix."""
    bands = np.zeros((DEGREE + 1, matrix.shape[0]))
    for k, band in enumerate(bands):
        band[: len(band) - k] = matrix.diagonal(k)
    return bands


def _product(bands: Array, rows: Array) -> Array:
    """Of the symmetric matrix with these lower bands, and the rows."""
    product = bands[0, :, None] * rows
    for k in range(1, len(bands)):
        product[k:] += bands[k, :-k, None] * rows[:-k]
        product[:-k] += bands[k, :-k, None] * rows[k:]
    return product
