"""The least time for a path without a bound on jerk, by toppra.

Its own constraints bound each axis. Ours bound norms, so they are given to it as a constraint
of their own, at the full limits.
"""

from typing import Any

import numpy as np
import toppra
from synthetic import changes

from pose_dmp_ros import Limits
from pose_dmp_ros.geometry.quaternion import Array

SIDES = 32  # of the polygon around each circle of accelerations; it allows up to 0.5% more
AT_THE_GOAL = 2e-6  # m, rad
STRIDE = 2  # samples to a grid point


def toppra_duration(poses: Array, dt: float, limits: Limits) -> float:
    """For the path through these poses, which are `dt` apart."""
    # Where the path stands, toppra's programs are degenerate.
    away = np.flatnonzero(np.abs(changes(poses, poses[-1])).max(axis=1) > AT_THE_GOAL)
    poses, step = poses[: away[-1] + 1 : STRIDE], STRIDE * dt
    moves = np.pad(changes(poses[1:], poses[:-1]), ((1, 1), (0, 0))).reshape(-1, 2, 3) / step
    grid = step * np.arange(len(poses))
    constraint = _Norms((moves[1:] + moves[:-1]) / 2, np.diff(moves, axis=0) / step, limits)
    clock = toppra.SplineInterpolator(grid[[0, -1]], grid[[0, -1], None])
    solver = toppra.algorithm.TOPPRA([constraint], clock, grid, solver_wrapper="seidel")
    rates = solver.compute_parameterization(0.0, 0.0)[1]
    if rates is None:
        raise RuntimeError(f"toppra failed: {solver.problem_data.return_code}")
    return float(np.sum(2 * step / (rates[1:] + rates[:-1])))


class _Norms(toppra.constraint.LinearConstraint):
    def __init__(self, first: Array, second: Array, limits: Limits) -> None:
        """The path's derivatives at the grid points: (n, 2, 3), linear and angular."""
        super().__init__()
        self.dof = 1
        self._first, self._second, self._bounds = first, second, np.array(limits.bounds)

    def compute_constraint_params(self, path: Any, gridpoints: Array) -> tuple[Any, ...]:
        # The acceleration lies in the plane of the two derivatives.
        speeds = np.maximum(np.linalg.norm(self._first, axis=2), 1e-12)
        along = np.sum(self._first * self._second, axis=2) / speeds
        across = np.sqrt(np.maximum(np.sum(self._second**2, axis=2) - along**2, 0.0))
        angles = 2 * np.pi * (np.arange(SIDES // 2) + 0.5) / SIDES
        count = len(gridpoints)
        a = (speeds[..., None] * np.cos(angles)).reshape(count, -1)
        b = along[..., None] * np.cos(angles) + across[..., None] * np.sin(angles)
        most = np.tile(np.repeat(self._bounds[1], len(angles)), (count, 1))
        each = np.tile(np.eye(a.shape[1]), (count, 1, 1))
        squared_rates = np.minimum(((self._bounds[0] / speeds) ** 2).min(axis=1), 1e4)
        rate_bounds = np.column_stack([np.zeros(count), squared_rates])
        return a, b.reshape(count, -1), 0 * a, each, most, None, rate_bounds
