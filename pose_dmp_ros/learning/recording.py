"""A recorded series of poses, and the checks and repairs that make raw samples into one."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..errors import PoseDmpError, PoseDmpWarning
from ..geometry import quaternion
from ..geometry.quaternion import UNIT_TOLERANCE, Array, norm
from .gripper import Grip, checked_values, held_at
from .objects import checked_objects

MAX_SAMPLES = 4_000_000
MAX_DURATION = 7200.0  # s
MIN_DURATION = 0.05  # s
MAX_POSITION = 1e6  # m
MAX_DROPPED_SHARE = 0.5
LONGEST_HOLD = 0.25  # s; an unchanged pose that lasts longer is a real rest
LONGEST_GAP = 0.5  # s; and five usual steps
LEAST_MOTION = (1e-4, 1e-3)  # m, rad

_FILL_STEP = 0.01  # s
_MOST_JITTER = 50  # times LEAST_MOTION
_FEWEST_TO_TELL_JITTER = 20  # samples


@dataclass(frozen=True, eq=False)
class Recording:
    """Clean samples: times rise from 0, and quaternions are unit and continuous in sign."""

    times: Array  # (n,) s
    positions: Array  # (n, 3) m
    orientations: Array  # (n, 4) x, y, z, w
    frame: str = ""  # empty when unknown
    source: str = ""
    gripper: Array | None = None  # (n,) a width in m, or 1 for closed and 0 for open
    objects: Mapping[str, Array] = field(default_factory=dict)  # poses by name, as shown
    grip: Grip | None = None  # of a part: what segmentation made of the gripper

    @property
    def duration(self) -> float:
        return float(self.times[-1])

    @property
    def poses(self) -> Array:
        return np.hstack([self.positions, self.orientations])

    def part(self, first: int, last: int) -> "Recording":
        """The samples from first to last, both included, with time restarted."""
        kept = slice(first, last + 1)
        return replace(
            self,
            times=self.times[kept] - self.times[first],
            positions=self.positions[kept],
            orientations=self.orientations[kept],
            gripper=None if self.gripper is None else self.gripper[kept],
            grip=None,
        )


def recording_from_samples(
    times: ArrayLike,
    positions: ArrayLike,
    orientations: ArrayLike,
    *,
    frame: str = "",
    source: str = "",
    rows: ArrayLike | None = None,
    gripper: ArrayLike | None = None,
    objects: Mapping[str, ArrayLike] | None = None,
    keep_all_rows: bool = False,
) -> Recording:
    """Check and repair raw samples: seconds, metres and x, y, z, w quaternions.

    `source` and `rows` (each sample's row number; by default from 1) are what errors name.
    """
    t, p, q = (np.asarray(values, dtype=float) for values in (times, positions, orientations))
    label = source or "recording"
    if t.size < 3:
        raise PoseDmpError(f"{label}: {t.size} samples; at least 3 are needed")
    if t.ndim != 1 or p.shape != (t.size, 3) or q.shape != (t.size, 4):
        raise PoseDmpError(
            f"{label}: times, positions and orientations have shapes {t.shape}, {p.shape} and "
            f"{q.shape}; expected (n,), (n, 3) and (n, 4)"
        )
    if t.size > MAX_SAMPLES:
        raise PoseDmpError(f"{label}: {t.size} samples; the limit is {MAX_SAMPLES}")
    row = np.arange(1, t.size + 1) if rows is None else np.asarray(rows)

    usable = _usable(t, p, q, row, label)
    t, p, q, row = t[usable], p[usable], q[usable], row[usable]
    _check_values(t, p, q, row, label)
    q = quaternion.continuous(quaternion.normalize(q))
    if not (_moves(p, LEAST_MOTION[0]) or _moves(2 * q, LEAST_MOTION[1])):
        raise PoseDmpError(f"{label}: no motion from row {row[0]} to row {row[-1]}")

    shown_at = t - t[0]
    t, poses = _without_repeats(t - t[0], np.hstack([p, q]))
    if t.size < 3:
        raise PoseDmpError(f"{label}: {t.size} different samples; at least 3 are needed")
    t, poses = _without_gaps(t, poses, label)
    values = None
    if gripper is not None:
        values = held_at(t, shown_at, checked_values(np.asarray(gripper, float)[usable], label))
    placed = checked_objects(objects or {})
    return Recording(t, poses[:, :3], poses[:, 3:], frame, source, values, placed)


def _usable(t: Array, p: Array, q: Array, row: NDArray, label: str) -> NDArray[np.bool_]:
    finite = np.isfinite(t) & np.isfinite(p).all(axis=1) & np.isfinite(q).all(axis=1)
    usable = finite & q.any(axis=1)
    dropped = int(np.count_nonzero(~usable))
    if dropped:
        fault = (
            f"{dropped} of {t.size} rows with NaN, infinity or a zero quaternion "
            f"(the first is row {row[~usable][0]})"
        )
        if dropped > MAX_DROPPED_SHARE * t.size or t.size - dropped < 3:
            raise PoseDmpError(f"{label}: {fault}; too few are left")
        warnings.warn(f"{label}: dropped {fault}", PoseDmpWarning, stacklevel=3)
    return usable


def _moves(values: Array, least: float) -> bool:
    """Whether they go further than `least`, and further than a tracker's jitter explains."""
    extent = norm(values - values[0]).max()
    if extent < least or extent > _MOST_JITTER * least or len(values) < _FEWEST_TO_TELL_JITTER:
        return bool(extent >= least)
    steps = norm(np.diff(values, axis=0))
    return bool(np.sqrt(values.var(axis=0).sum()) > np.median(steps[steps > 0]))


def _check_values(t: Array, p: Array, q: Array, row: NDArray, label: str) -> None:
    far = np.flatnonzero(np.abs(p).max(axis=1) > MAX_POSITION)
    if far.size:
        raise PoseDmpError(f"{label}, row {row[far[0]]}: the position is beyond {MAX_POSITION:g} m")
    off_unit = np.flatnonzero(np.abs(norm(q) - 1) > UNIT_TOLERANCE)
    if off_unit.size:
        i = off_unit[0]
        raise PoseDmpError(
            f"{label}, row {row[i]}: the quaternion is far from unit (its norm is {norm(q[i]):.3g})"
        )
    backwards = np.flatnonzero(np.diff(t) < 0)
    if backwards.size:
        i = backwards[0] + 1
        raise PoseDmpError(
            f"{label}, row {row[i]}: time runs backwards, from {t[i - 1]} s to {t[i]} s"
        )
    if not MIN_DURATION <= t[-1] - t[0] <= MAX_DURATION:
        raise PoseDmpError(
            f"{label}: the times span {t[-1] - t[0]:.3g} s, outside {MIN_DURATION} to "
            f"{MAX_DURATION:g} s; if they are wrong, give the sample rate with --rate"
        )


def _without_repeats(t: Array, poses: Array) -> tuple[Array, Array]:
    """Undo what loggers add: doubled rows, equal stamps, and poses held between updates."""
    changed = np.concatenate([[True], np.diff(poses, axis=0).any(axis=1)])
    new_stamp = np.concatenate([[True], np.diff(t) > 0])
    kept = changed | new_stamp
    t, poses, changed, new_stamp = t[kept], poses[kept], changed[kept], new_stamp[kept]

    if not new_stamp.all():
        # A coarse clock: spread the samples that share a stamp up to the next one.
        index, known = np.arange(t.size), np.flatnonzero(new_stamp)
        beyond = np.maximum(index - known[-1], 0) * t[-1] / known[-1]
        t = np.interp(index, known, t[known]) + beyond

    run = np.cumsum(changed) - 1
    run_ends = np.concatenate([changed[1:], [True]])
    kept = changed | (t[run_ends] - t[changed] > LONGEST_HOLD)[run]
    kept[-1] = True
    return t[kept], poses[kept]


def _without_gaps(t: Array, poses: Array, label: str) -> tuple[Array, Array]:
    """Fill long gaps with straight lines; a smooth fit would swing wide in them."""
    steps = np.diff(t)
    usual = float(np.median(steps))
    gaps = np.flatnonzero(steps > max(LONGEST_GAP, 5 * usual))
    if not gaps.size:
        return t, poses
    longest = steps.argmax()
    warnings.warn(
        f"{label}: filled {gaps.size} gap{'s' * (gaps.size > 1)} with a straight line "
        f"(the longest lasts {steps[longest]:.3g} s, from {t[longest]:.3g} s on)",
        PoseDmpWarning,
        stacklevel=3,
    )
    counts = np.ceil(steps[gaps] / max(usual, _FILL_STEP)).astype(int)
    added = [np.linspace(t[i], t[i + 1], n + 1) for i, n in zip(gaps, counts, strict=True)]
    times = np.union1d(t, np.concatenate(added))
    filled = np.column_stack([np.interp(times, t, column) for column in poses.T])
    filled[:, 3:] = quaternion.normalize(filled[:, 3:])
    return times, filled
