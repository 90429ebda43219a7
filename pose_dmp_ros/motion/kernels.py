"""The kernels of a primitive, and the fit of their weights.

Each kernel is the forcing that makes the spring trace one quintic B-spline. The roll-out is then
linear in the weights and known in closed form, so fitting the roll-out to a demonstration is one
banded least-squares solve. The three weights at each end are not learned: they put the path at
rest on the start and on the goal.
"""

import numpy as np
from scipy import sparse
from scipy.interpolate import BSpline
from scipy.linalg import solveh_banded

from .path import Path
from .quaternion import Array

DEGREE = 5
PINNED = 3
POSITION, ORIENTATION = slice(0, 3), slice(3, 7)

# Weights on jerk, relative to the kernel spacing, from next to none to much.
_SMOOTHING = 10.0 ** np.arange(-7, 5)
_RESIDUAL_ALLOWANCE = 1.05


def even_breaks(duration: float, kernels: int) -> Array:
    return np.linspace(0.0, duration, kernels + 2)


def path_from_weights(breaks: Array, weights: Array) -> Path:
    spline = BSpline(_knots(breaks), weights, DEGREE)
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
        knots = _knots(breaks)
        self._basis = BSpline.design_matrix(np.minimum(times, breaks[-1]), knots, DEGREE).tocsr()
        trust = np.full(len(times), breaks[-1] / len(times))
        if exact is not None:
            trust[exact] *= 1e9
        self._projection = self._basis.T @ sparse.diags(trust)
        self._closeness = self._projection @ self._basis
        self._roughness = _squared_jerk(knots) * np.mean(np.diff(breaks)) ** 6
        self._bands = _free_bands(self._closeness), _free_bands(self._roughness)

    def scatter(self, samples: Array) -> float:
        """The RMS that the closest fit leaves, corrected for the noise that it has absorbed."""
        count, free = len(samples), self._bands[0].shape[1]
        squared = self._solve(samples, _SMOOTHING[0])[1]
        return float(np.sqrt(squared * count / max(count - free, 1)))

    def weights(self, poses: Array) -> Array:
        return np.hstack([self._smoothest(poses[:, part]) for part in (POSITION, ORIENTATION)])

    def _smoothest(self, samples: Array) -> Array:
        """The smoothest fit that is as close as the samples' own scatter lets one tell."""
        allowed = _RESIDUAL_ALLOWANCE * self.scatter(samples) ** 2
        best = self._solve(samples, _SMOOTHING[0])[0]
        for smoothing in _SMOOTHING[1:]:
            weights, squared = self._solve(samples, smoothing)
            if squared > allowed:
                break
            best = weights
        return best

    def _solve(self, samples: Array, smoothing: float) -> tuple[Array, float]:
        # Relative to the start, so that an axis that stays put stays put exactly.
        relative = samples - samples[0]
        weights = np.zeros((self._basis.shape[1], samples.shape[1]))
        weights[-PINNED:] = relative[-1]
        pinned = self._closeness @ weights + smoothing * (self._roughness @ weights)
        weights[PINNED:-PINNED] = solveh_banded(
            self._bands[0] + smoothing * self._bands[1],
            (self._projection @ relative - pinned)[PINNED:-PINNED],
            lower=True,
        )
        squared = np.sum(np.square(self._basis @ weights - relative)) / len(samples)
        weights += samples[0]
        weights[-PINNED:] = samples[-1]
        return weights, float(squared)


def _knots(breaks: Array) -> Array:
    return np.pad(breaks, DEGREE, mode="edge")


def _squared_jerk(knots: Array) -> sparse.spmatrix:
    """The quadratic form in the weights that approximates the integral of squared jerk."""
    operator = sparse.identity(len(knots) - DEGREE - 1)
    for degree in range(DEGREE, DEGREE - 3, -1):
        knots = knots[1:-1]
        slope = degree / (knots[degree:] - knots[:-degree])
        shape = (len(slope), len(slope) + 1)
        operator = sparse.diags([-slope, slope], [0, 1], shape=shape) @ operator
    return operator.T @ sparse.diags((knots[3:] - knots[:-3]) / 3) @ operator


def _free_bands(matrix: sparse.spmatrix) -> Array:
    """The lower bands of the block that belongs to the learned weights."""
    free = matrix.shape[0] - 2 * PINNED
    bands = np.zeros((min(DEGREE + 1, free), free))
    for k, band in enumerate(bands):
        band[: free - k] = matrix.diagonal(k)[PINNED : PINNED + free - k]
    return bands
