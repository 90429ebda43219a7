"""Whether what was read can be the motion of an arm, or of a hand that shows one."""

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import median_filter

from .....errors import PoseDmpError
from .....geometry import pose, quaternion
from .....geometry.quaternion import Array, norm
from .....learning.recording import LEAST_MOTION, MAX_DURATION, MAX_POSITION, MIN_DURATION
from ... import Samples
from ..advice import TORN
from ..contents import Doubt, Notes
from ..vectors import are_quaternions

# Each in metres and in radians.
_MOST_SCATTER = np.array([0.02, 0.2])  # of a row from the middle of its neighbours
_MOST_ACCELERATION = np.array([50.0, 500.0])  # that such scatter would take, all the time
_USUAL_SPEED = np.array([5.0, 20.0])

_MOST_SPEED = 50.0  # m/s
_REACH = 3.0  # m across
_SPECK = 0.005  # m; a motion that never gets further from the origin has lost its unit
_STRIDE = 0.05  # s over which a speed is taken
_TEAR = 5  # times the turns from row to row around it
_FEWEST, _MOST = 10, 20_000  # rows that are judged
_CHECK = "check the columns, the units and the rate"


def judge_motion(source: str, samples: Samples, notes: Notes) -> None:
    """Medians judge, so that single bad rows are left to the repairs of the recording."""
    rows = _usable_rows(samples)
    duration = float(np.ptp(samples.times[rows])) if len(rows) >= _FEWEST else 0.0
    if not MIN_DURATION <= duration <= MAX_DURATION:
        return  # the recording's own checks name that
    scatter, count = _scatter(samples.poses, rows)
    jumps = scatter > np.maximum(_MOST_SCATTER, _MOST_ACCELERATION / 2 * (duration / count) ** 2)
    speeds = _top_speeds(samples.poses, rows, duration / len(rows))
    if jumps.any():
        size = f"{1000 * scatter[0]:.0f} mm" if jumps[0] else f"{scatter[1]:.2f} rad"
        fault = f"the pose jumps to and fro by {size} from row to row"
        raise PoseDmpError(f"{source}: {fault}, as no arm does; {_CHECK}")
    if speeds[0] > _MOST_SPEED:
        raise PoseDmpError(
            f"{source}: the tool moves at {speeds[0]:.0f} m/s, as no arm does; {_CHECK}"
        )
    low, high = np.quantile(samples.poses[_thinned(rows), :3], [0.05, 0.95], axis=0)
    extent, furthest = norm(high - low), np.abs([low, high]).max()
    if extent > _REACH:
        notes.append(Doubt(f"the tool moves over {extent:.1f} m, beyond an arm's reach; {_CHECK}"))
    elif extent > _SPECK / 1000 and furthest < _SPECK:
        notes.append(
            Doubt(f"the tool stays within {1000 * furthest:.1f} mm of the origin; {_CHECK}")
        )
    elif (fast := speeds > _USUAL_SPEED).any():
        speed = f"{speeds[0]:.1f} m/s" if fast[0] else f"{speeds[1]:.0f} rad/s"
        notes.append(Doubt(f"the tool moves at {speed}, faster than an arm; {_CHECK}"))


def check_learnable(source: str, samples: Samples, notes: Notes) -> None:
    """For a reading that is only tried: in short, what a recording would refuse."""
    rows = _thinned(_usable_rows(samples))
    if len(rows) < 3 or not are_quaternions(samples.poses[rows, 3:]):
        raise PoseDmpError(f"{source}: too few rows hold a position and a unit quaternion")
    steps = np.diff(samples.times[rows])
    if not steps.any() or np.mean(steps < 0) > 0.25:
        raise PoseDmpError(f"{source}: the times do not advance")
    poses = _poses(samples.poses, rows)
    if (pose.sizes(pose.difference(poses, poses[0])).max(axis=0) < LEAST_MOTION).all():
        raise PoseDmpError(f"{source}: nothing moves")
    turns = pose.sizes(pose.difference(poses[1:], poses[:-1]))[:, 1]
    around = median_filter(turns[turns > 0], 5, mode="mirror")
    if (
        turns[turns > 0] > np.maximum(_TEAR * around, max(turns.sum() / 20, LEAST_MOTION[1]))
    ).any():
        notes.append(TORN)


def _usable_rows(samples: Samples) -> NDArray:
    sound = np.isfinite(samples.times) & samples.poses[:, 3:].any(axis=1)
    for column in samples.poses.T:  # a copy of all of them would be large
        sound &= np.abs(column) <= MAX_POSITION
    return np.flatnonzero(sound)


def _thinned(rows: NDArray) -> NDArray:
    return rows[:: 1 + len(rows) // _MOST]


def _poses(poses: Array, rows: NDArray) -> Array:
    return np.hstack([poses[rows, :3], quaternion.normalize(poses[rows, 3:])])


def _scatter(poses: Array, rows: NDArray) -> tuple[Array, int]:
    """Among the rows that differ from the one before, and how many do."""
    rows = rows[np.append(True, (poses[1:] != poses[:-1]).any(axis=1))[rows]]
    if len(rows) < _FEWEST:
        return np.zeros(2), 1
    before, here, after = (_poses(poses, _thinned(rows[i : len(rows) - 2 + i])) for i in range(3))
    bends = pose.difference(after, here) - pose.difference(here, before)
    scatter = np.median(pose.sizes(bends), axis=0) / 2
    steps = np.median(pose.sizes(pose.difference(after, here)), axis=0)
    return np.where(scatter > steps / 2, scatter, 0.0), len(rows)  # a curve bends by far less


def _top_speeds(poses: Array, rows: NDArray, step: float) -> Array:
    stride = int(np.clip(_STRIDE / step, 1, len(rows) // _FEWEST))
    some = _poses(poses, rows[::stride])
    speeds = pose.sizes(pose.difference(some[1:], some[:-1])) / (stride * step)
    return median_filter(speeds, (7, 1), mode="constant").max(axis=0)
