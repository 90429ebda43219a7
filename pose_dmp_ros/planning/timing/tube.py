"""The room that a path has around a primitive's own."""

import math
from dataclasses import dataclass

import numpy as np

from ...geometry import pose
from ...geometry.path import Path
from ...geometry.quaternion import Array
from ...world.limits import Limits
from ..strategies.bridge_search import ANGLE_PER_TOLERANCE
from .course import subdivided

_RADIUS, _SAG = 0.96, 0.02  # shares of the tolerance: at the samples, and lost between two
_STRIDE = 1.0  # tolerances
_WIDEST_ANGLE = 0.3  # rad; beyond it, chords no longer stand for angles
_NARROWEST = 5e-5  # m, at a wall of the workspace
_FEWEST_SAMPLES = 100
_BRIEFEST = 0.06  # s


@dataclass(frozen=True, eq=False)
class Tube:
    """At each of `times`, a path must be within the radii of the centre.

    So it passes every part of the primitive's path, and in the right order.
    """

    times: Array  # (n,) s, rising from 0
    centres: Array  # (n, 7)
    radii: Array  # (n, 2) m, rad

    @property
    def duration(self) -> float:
        return float(self.times[-1])

    def timed(self, times: Array) -> "Tube":
        times = times - times[0]
        return Tube(times * max(1.0, _BRIEFEST / times[-1]), self.centres, self.radii)

    def at(self, times: Array) -> "Tube":
        columns = [np.interp(times, self.times, c) for c in (*self.centres.T, *self.radii.T)]
        return Tube(times, np.column_stack(columns[:7]), np.column_stack(columns[7:]))


def tube_around(path: Path, tolerance: float, limits: Limits, paces: Array) -> Tube:
    """Timed by the way covered, so that nothing is left of the demonstration's pace.

    `paces` are the shares of the speed limits at which it is entered and left.
    """
    tolerances = np.array([tolerance, min(ANGLE_PER_TOLERANCE * tolerance, _WIDEST_ANGLE)])
    pieces = len(path.coefficients)
    bends = (pose.rate_sizes(path.derivative(path.grid(4)[:-1], 2)) / tolerances).max(axis=1)
    counts = np.diff(path.breaks) * np.sqrt(bends.reshape(pieces, 4).max(axis=1) / (4 * _SAG))
    counts = np.ceil(np.maximum(counts, max(2, _FEWEST_SAMPLES / pieces))).astype(int)
    centres = path.poses(subdivided(path.breaks, counts))

    radii = np.tile(_RADIUS * tolerances, (len(centres), 1))
    positions = centres[:, :3]
    clearance = np.minimum(positions - limits.workspace_min, limits.workspace_max - positions)
    if clearance.min() >= 0:  # otherwise it is refused, or the workspace does not apply
        radii[:, 0] = np.clip(_RADIUS * clearance.min(axis=1), _NARROWEST, radii[:, 0])
    return Tube(
        _first_timing(_ways(centres, tolerances), np.array(limits.bounds), paces), centres, radii
    )


def _ways(centres: Array, tolerances: Array) -> Array:
    """The m and rad from each centre to the next. Taken in strides, tremor adds nothing to them."""
    points = (centres * np.repeat([1.0, 2.0] / tolerances, [3, 4])).tolist()
    steps = [0]
    for index, point in enumerate(points[:-1]):
        if math.dist(point, points[steps[-1]]) > _STRIDE:
            steps.append(index)
    steps.append(len(points) - 1)
    strides = pose.rate_sizes(np.diff(centres[steps], axis=0))
    ways = pose.rate_sizes(np.diff(centres, axis=0))
    shares = strides / np.maximum(np.add.reduceat(ways, steps[:-1]), 1e-300)
    return ways * np.repeat(shares, np.diff(steps), axis=0)


def _first_timing(ways: Array, bounds: Array, paces: Array) -> Array:
    """Speed up, cruise and brake, as if the path were straight."""
    speed, acceleration, jerk = bounds
    cruising = (ways / speed).max(axis=1) + 1e-9
    total = cruising.sum()
    middles = np.cumsum(cruising) - cruising / 2
    ramp = (ways.sum(axis=0) / acceleration).max() / total
    run_ups = ramp * paces**2 / 2
    from_an_end = np.minimum(run_ups[0] + middles, run_ups[1] + total - middles)
    times = np.cumsum(cruising * np.sqrt(np.maximum(ramp / (2 * from_an_end), 1.0)))
    least = max(_BRIEFEST, (32 * ways.sum(axis=0) / jerk).max() ** (1 / 3))
    return np.append(0.0, times * max(1.0, least / times[-1]))
