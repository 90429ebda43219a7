"""The calmest path through a tube.

It has the least squared acceleration and jerk, plus a weighted squared distance from each centre.
The weights grow where the path is outside the tube, and shrink where it has room to spare.
The unknowns are the states at the breaks, so each solve is banded.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.linalg import solveh_banded

from ...geometry.path import Path, powers, quintics
from ...geometry.quaternion import Array, norm
from .course import subdivided
from .tube import Tube

_PARTS = (slice(0, 3), slice(3, 7))
_CHORD_PER_UNIT = (1.0, 0.5)  # quaternions hold half angles
_SAMPLES_PER_PIECE = 3
_JERK_TIME = 0.05  # s; weighs jerk against acceleration
_FIRST_WEIGHT, _LEAST_WEIGHT, _MOST_WEIGHT = 15.0**4, 1.0, 1e18  # 1/s^4
_USUAL_PIECE = 0.025  # s; a shorter one resists bending more, and needs greater weights
_AIM = 0.9  # of the radius
_BALANCING_ROUNDS, _TIGHTENING_ROUNDS = 12, 25
_MOST_HALVINGS = 8

# The quintics over a phase from 0 to 1 that have one of the six end values at 1: (powers, 6).
_HERMITE = quintics(np.eye(6)[:3], np.eye(6)[3:], np.array(1.0))
_ORDERS = np.array([0, 1, 2, 0, 1, 2])
_ROWS, _COLUMNS = np.tril_indices(6)


@dataclass(frozen=True, eq=False)
class Knots:
    times: Array  # (n,)
    states: Array  # (n, 3, 7); only the fixed rows count
    fixed: np.ndarray  # (n, 3) for pose, velocity and acceleration

    def halved(self, pieces: np.ndarray) -> "Knots":
        return Knots(
            np.insert(self.times, pieces + 1, (self.times[pieces] + self.times[pieces + 1]) / 2),
            np.insert(self.states, pieces + 1, 0.0, axis=0),
            np.insert(self.fixed, pieces + 1, False, axis=0),
        )


def smooth(tube: Tube, knots: Knots) -> Path | None:
    """A path in the tube, with a break on each knot and more where needed; None if none is found.

    Pieces between two wholly fixed knots are left as they are.
    """
    for _ in range(_MOST_HALVINGS):
        fit = _Fit(tube, knots)
        try:
            states, outside = zip(*map(fit.within_tube, range(2)), strict=True)
        except np.linalg.LinAlgError:
            break
        failed = np.union1d(*outside)
        if not len(failed):
            return Path.through(knots.times, np.concatenate(states, axis=-1))
        knots = knots.halved(failed)
    return None


class _Fit:
    def __init__(self, tube: Tube, knots: Knots) -> None:
        self._knots, lengths = knots, np.diff(knots.times)
        given = knots.fixed[:-1].all(axis=1) & knots.fixed[1:].all(axis=1)
        even = subdivided(knots.times, np.full(len(lengths), _SAMPLES_PER_PIECE))
        times = np.union1d(tube.times, even)
        pieces = np.searchsorted(knots.times[1:-1], times, side="right")
        self._spans = np.gradient(times)[~given[pieces]]
        self._tube, self._pieces = tube.at(times[~given[pieces]]), pieces[~given[pieces]]

        self._firmness = np.maximum(_USUAL_PIECE / lengths[self._pieces], 1.0) ** 6

        scales = lengths[:, None] ** _ORDERS
        phases = (self._tube.times - knots.times[self._pieces]) / lengths[self._pieces]
        values = powers(phases, 0) @ _HERMITE * scales[self._pieces]
        self._size = size = 3 * len(knots.times)
        self._basis = _rows(values, 3 * self._pieces[:, None] + np.arange(6), size)
        self._transposed = self._basis.T
        # Where each entry of a piece's block goes among the lower bands.
        places = (_ROWS - _COLUMNS) * size + _COLUMNS + 3 * np.arange(len(lengths))[:, None]
        products = values[:, _ROWS] * values[:, _COLUMNS]
        self._closeness = _rows(products, places[self._pieces], 6 * size).T
        h = lengths[:, None]
        roughness = _squared(2) / h**3 + _JERK_TIME**2 * _squared(3) / h**5
        roughness *= scales[:, _ROWS] * scales[:, _COLUMNS]
        self._roughness = np.bincount(places.ravel(), roughness.ravel(), 6 * size).astype(float)

        self._free = ~knots.fixed.ravel()
        padded = np.append(self._free, np.zeros(5, dtype=bool))
        self._both_free = np.array([self._free & padded[k : k + size] for k in range(6)])

    def within_tube(self, part: int) -> tuple[Array, np.ndarray]:
        """The states of position (0) or orientation (1), and the pieces that are still outside."""
        centres = self._tube.centres[:, _PARTS[part]]
        radii = self._tube.radii[:, part] * _CHORD_PER_UNIT[part]
        # Solving for a change from near the answer keeps rounding out of the jerk.
        guess = np.zeros((len(self._knots.times), 3, centres.shape[1]))
        guess[:, 0] = self._tube.at(self._knots.times).centres[:, _PARTS[part]]
        guess[self._knots.fixed] = self._knots.states[..., _PARTS[part]][self._knots.fixed]
        guess = guess.reshape(self._size, -1)
        gaps = centres - self._basis @ guess
        strain = _times_bands(self._roughness.reshape(6, -1), guess)

        weights = _FIRST_WEIGHT * self._firmness
        for turn in range(_BALANCING_ROUNDS + _TIGHTENING_ROUNDS):
            change = self._closest(weights * self._spans, gaps, strain)
            shares = norm(self._basis @ change - gaps) / radii
            if turn < _BALANCING_ROUNDS:
                factors = np.clip((shares / _AIM) ** 2, 0.3, 10.0)
            elif shares.max() > 1:
                factors = np.clip((shares / _AIM) ** 6, 1.0, 10.0)
            else:
                break
            weights = np.clip(weights * factors, _LEAST_WEIGHT, _MOST_WEIGHT * self._firmness)
        return (guess + change).reshape(-1, 3, centres.shape[1]), self._pieces[shares > 1]

    def _closest(self, weights: Array, gaps: Array, strain: Array) -> Array:
        bands = (self._roughness + self._closeness @ weights).reshape(6, -1) * self._both_free
        bands[0, ~self._free] = 1.0
        pull = (self._transposed @ (weights[:, None] * gaps) - strain) * self._free[:, None]
        return solveh_banded(bands, pull, lower=True, check_finite=False)


def _rows(values: Array, columns: np.ndarray, width: int) -> sparse.csr_matrix:
    starts = values.shape[1] * np.arange(len(values) + 1)
    return sparse.csr_matrix((values.ravel(), columns.ravel(), starts), (len(values), width))


def _squared(order: int) -> Array:
    """The lower triangle of the form that integrates a derivative's square over the phase."""
    nodes, weights = np.polynomial.legendre.leggauss(4)
    values = powers((nodes + 1) / 2, order) @ _HERMITE
    return (values.T * weights / 2 @ values)[_ROWS, _COLUMNS]


def _times_bands(bands: Array, columns: Array) -> Array:
    """The product with a symmetric matrix that is given by its lower bands."""
    product = bands[0, :, None] * columns
    for k in range(1, len(bands)):
        product[k:] += bands[k, :-k, None] * columns[:-k]
        product[:-k] += bands[k, :-k, None] * columns[k:]
    return product
