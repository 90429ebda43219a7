"""How far a motion strays from the primitives' own paths."""

import numpy as np
from scipy.spatial import cKDTree

from ..geometry.quaternion import Array
from ..geometry.trajectory import Trajectory
from .plan import Plan


def deviation(plan: Plan, trajectory: Trajectory) -> tuple[Array, Array]:
    """Each sample's distance, in m and rad, from the nearest point of the primitives' own paths."""
    own = np.vstack([path.poses(_dense_times(path.duration)) for path in plan.own_paths])
    metres = _distance_to_line(own[:, :3], trajectory.positions)
    chords = _distance_to_line(own[:, 3:], trajectory.orientations)
    return metres, 4 * np.arcsin(chords / 2)


def _dense_times(duration: float) -> Array:
    return np.linspace(0.0, duration, max(500, round(duration / 0.005)))


def _distance_to_line(line: Array, points: Array) -> Array:
    # Repeated corners, as in a pause, would make the tree degenerate.
    line = line[np.concatenate([[True], np.abs(np.diff(line.round(9), axis=0)).any(axis=1)])]
    distances = np.full(len(points), np.inf)
    # The nearest corner may belong to another pass of the line, so try several.
    for nearest in cKDTree(line).query(points, k=range(1, min(len(line), 12) + 1))[1].T:
        for neighbour in (np.maximum(nearest - 1, 0), np.minimum(nearest + 1, len(line) - 1)):
            edge, offset = line[neighbour] - line[nearest], points - line[nearest]
            along = np.sum(edge * offset, axis=1) / np.maximum(np.sum(edge**2, axis=1), 1e-30)
            across = offset - np.clip(along, 0, 1)[:, None] * edge
            distances = np.minimum(distances, np.linalg.norm(across, axis=1))
    return distances
