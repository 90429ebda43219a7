"""Compare a learned path with the demonstration, between the samples too."""

from typing import NamedTuple

import numpy as np
from scipy.interpolate import BSpline
from scipy.ndimage import maximum_filter1d, median_filter
from scipy.spatial import cKDTree

from ...geometry import pose, quaternion
from ...geometry.quaternion import Array, norm
from ...geometry.series import interpolated
from ..blocks import in_blocks, taken
from ..cleaning.glitches import glitch_sizes, noise_of
from ..primitive import Primitive
from .kernels import divided, spline_from_weights

# Distances are in metres, with a turn of 0.01 rad counted as 1 mm.
METRES_PER_RADIAN = 0.1
FURTHEST_OFF = 0.002  # from the shown path, apart from noise and from detail that no kernel holds
FURTHEST_MISS = 0.01  # likewise, of a shown sample from the learned path

_SCALE = np.repeat([1.0, 2 * METRES_PER_RADIAN], [3, 4])
_LONGEST_JUMP = 0.06  # s
_PER_PIECE = 8  # points that are compared
_SPACING = 2e-4  # m between the points of a line that is searched
_MOST_POINTS = 200_000  # that are added to such a line
_FOR_THE_SIGN = 2000  # samples that are compared


class Stray(NamedTuple):
    time: float  # s into the primitive
    metres: float
    radians: float

    def __str__(self) -> str:
        turned = self.radians * METRES_PER_RADIAN > self.metres
        distance = f"{self.radians:.3f} rad" if turned else f"{1000 * self.metres:.1f} mm"
        return f"strays {distance} from the demonstration at {self.time:.2f} s"


def find_stray(primitive: Primitive, times: Array, poses: Array) -> Stray | None:
    """The worst place at which the primitive and the samples are further apart than they may be."""
    spline = spline_from_weights(primitive.breaks, primitive.weights)
    grid = divided(primitive.breaks, _PER_PIECE)
    learned = _poses(spline, grid)
    # Most primitives are close at every moment. The others may still be close at another one.
    off = norm((learned - interpolated(grid, times, poses)) * _SCALE)
    missed = in_blocks(lambda at, shown: norm((spline(at) - shown) * _SCALE), times, poses)
    if off.max() <= FURTHEST_OFF and missed.max() <= FURTHEST_MISS:
        return None

    noise = norm(noise_of(times, poses) * [1, METRES_PER_RADIAN])
    leeway = 3 * noise + _unresolved(grid, times, poses)
    strays = [
        _furthest(grid, learned, off, poses, FURTHEST_OFF + leeway),
        _furthest(times, poses, missed, learned, FURTHEST_MISS + np.interp(times, grid, leeway)),
    ]
    return next(filter(None, strays), None)


def doubt_about(primitive: Primitive) -> str:
    """What is implausible about a stored primitive, or an empty string.

    An earlier release may have learned it from a glitch, which is then in its demonstration too.
    """
    times, poses = primitive.demonstration.times, primitive.demonstration.poses
    good = np.flatnonzero(~glitch_sizes(times, poses).any(axis=1))
    times, poses = taken(times, good), taken(poses, good)
    poses[:, 3:] *= quaternion.continuing_signs(poses[:, 3:])
    some = slice(None, None, 1 + len(times) // _FOR_THE_SIGN)
    if np.sum(primitive.path().poses(times[some])[:, 3:] * poses[some, 3:]) < 0:
        poses[:, 3:] *= -1
    stray = find_stray(primitive, times, poses)
    return f"its motion is implausible: it {stray}; learn it again" if stray else ""


def _poses(spline: BSpline, times: Array) -> Array:
    points = spline(times)
    points[:, 3:] /= np.maximum(norm(points[:, 3:]), 1e-12)[:, None]
    return points


def _unresolved(grid: Array, times: Array, poses: Array) -> Array:
    """How much the demonstration bends within a kernel, or between two samples."""
    steps = np.diff(times)
    step_at = steps[np.clip(np.searchsorted(times, grid) - 1, 0, len(steps) - 1)]
    reach = np.maximum(_PER_PIECE * np.gradient(grid), step_at)
    middle = np.clip(grid, times[0] + reach, times[-1] - reach)

    def bends(column: Array) -> Array:
        velocities = np.diff(column) / steps
        # A jump is no bend, so it earns no leeway.
        steady = median_filter(velocities, 3, mode="mirror")
        smooth = np.append(
            0, np.cumsum(np.where(steps < _LONGEST_JUMP, steady, velocities) * steps)
        )
        before, here, after = (np.interp(middle + k * reach, times, smooth) for k in (-1, 0, 1))
        return before - 2 * here + after

    sizes = norm(np.column_stack(list(map(bends, poses.T))) * _SCALE)
    return maximum_filter1d(sizes, 4 * _PER_PIECE) / 4


def _furthest(times: Array, points: Array, bound: Array, line: Array, most: Array) -> Stray | None:
    """Of the points that are too far from the line, the furthest. None is further than `bound`."""
    doubtful = np.flatnonzero(bound > most)
    if not doubtful.size:
        return None
    steps = in_blocks(lambda poses: norm(np.diff(poses, axis=0) * _SCALE), line, overlap=1)
    lengths = np.concatenate([[0.0], np.cumsum(steps)])
    added = np.linspace(0.0, lengths[-1], int(min(lengths[-1] / _SPACING, _MOST_POINTS)) + 2)
    line = interpolated(added, lengths, line)
    tree = cKDTree(line * _SCALE, balanced_tree=False)
    distances = in_blocks(lambda some: tree.query(points[some] * _SCALE)[0], doubtful)
    distances[distances <= most[doubtful] + added[1] / 2] = 0
    if not distances.any():
        return None
    worst = doubtful[distances.argmax()]
    metres, radians = pose.rate_sizes(points[worst] - line[tree.query(points[worst] * _SCALE)[1]])
    return Stray(float(times[worst]), float(metres), float(radians))
