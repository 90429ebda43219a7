"""A smooth shift of the position that grows from nothing and fades again, and the least one."""

import numpy as np
from scipy.interpolate import BSpline
from scipy.linalg import solve_triangular
from scipy.optimize import nnls

from ...geometry.quaternion import Array

_DEGREE, _HELD = 5, 3  # at each end, the shift and two derivatives are 0
_EASE = 0.12  # share of the stretch; over a shorter time, bending costs more than shifting
_SOFTNESS = 1e-3  # so that demands which contradict each other still have an answer


class Shifts:
    """Splines in time. One is given by coordinates (n, 3), whose norm is its cost."""

    def __init__(self, knots: Array) -> None:
        self.start, self.end = knots[0], knots[-1]
        count = len(knots) + _DEGREE - 1
        padded = np.pad(knots, _DEGREE, mode="edge")
        bumps = BSpline(padded, np.eye(count)[:, _HELD:-_HELD], _DEGREE)
        times = np.interp(np.linspace(0, 1, 8 * len(knots)), np.linspace(0, 1, len(knots)), knots)
        length, weights = self.end - self.start, np.sqrt(np.gradient(times))[:, None]
        costs = np.vstack([weights * bumps(times, n) * (_EASE * length) ** n for n in (0, 2)])
        root = np.linalg.qr(costs / np.sqrt(length), mode="r")
        self.size = len(root)
        self._spline = BSpline(padded, bumps.c @ solve_triangular(root, np.eye(self.size)), _DEGREE)

    def basis(self, times: Array, order: int = 0) -> Array:
        """(times, n), to be multiplied by the coordinates."""
        inside = (self.start < times) & (times < self.end)
        return self._spline(np.clip(times, self.start, self.end), order) * inside[:, None]


def least_shift(basis: Array, normals: Array, least: Array) -> Array:
    """The cheapest coordinates for which each row's shift is at least so far along its normal."""
    rows = (basis[:, :, None] * normals[:, None, :]).reshape(len(least), 3 * basis.shape[1])
    if not (least > 0).any():
        return np.zeros((basis.shape[1], 3))
    # Lawson and Hanson's least-distance problem, as its dual.
    matrix = np.vstack([rows.T, _SOFTNESS * np.eye(len(least))])
    target = np.append(np.zeros(rows.shape[1]), least / _SOFTNESS)
    return (rows.T @ nnls(matrix, target, maxiter=30 * len(least))[0]).reshape(-1, 3)
