"""A recorded series of poses, and the checks and repairs that make raw samples into one."""

from __future__ import annotations  # keeps the signatures short in help()

import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..errors import PoseDmpError, PoseDmpWarning
from ..geometry import quaternion
from ..geometry.quaternion import UNIT_TOLERANCE, Array, norm
from .cleaning.bad_rows import bad_rows
from .cleaning.gaps import without_gaps
from .cleaning.order import time_order
from .cleaning.repeats import distinct_samples
from .forces import contact_forces
from .gripper import Grip, checked_values, held_at
from .objects import Anchor, Objects, checked_objects

MAX_SAMPLES = 4_000_000
MAX_DURATION = 7200.0  # s
MIN_DURATION = 0.05  # s
MAX_POSITION = 1e6  # m
MAX_DROPPED_SHARE = 0.5
LEAST_MOTION = (1e-4, 1e-3)  # m, rad

_MOST_JITTER = 50  # times LEAST_MOTION
_FEWEST_TO_TELL_JITTER = 20  # samples


class Take(NamedTuple):
    """One of the recordings in a mean, at each of the mean's samples."""

    source: str
    objects: Objects
    poses: Array  # (n, 7) as recorded
    off: Array  # (n,) m from the mean, with the objects at their mean poses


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
    forces: Array | None = None  # (n, 3) N that the tool applies to a surface; 0 where it is free
    anchors: tuple[Anchor, ...] = ()  # of a mean: where the takes show more than the objects do
    takes: tuple[Take, ...] = ()  # of a mean; they are not stored

    @property
    def duration(self) -> float:
        return float(self.times[-1])

    @property
    def poses(self) -> Array:
        return np.hstack([self.positions, self.orientations])

    def part(self, first: int, last: int) -> Recording:
        """The samples from first to last, both included, with time restarted."""
        kept = slice(first, last + 1)
        return replace(
            self,
            times=self.times[kept] - self.times[first],
            positions=self.positions[kept],
            orientations=self.orientations[kept],
            gripper=None if self.gripper is None else self.gripper[kept],
            grip=None,
            forces=None if self.forces is None else self.forces[kept],
            takes=(),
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
    forces: ArrayLike | None = None,
) -> Recording:
    """Check and repair raw samples: seconds, metres and x, y, z, w quaternions.

    `source` and `rows` (each sample's row number; by default from 1) are what errors name.
    `gripper` is a width in m, or 1 to close and 0 to open, for each sample. `objects` are poses
    by name, as they were shown. `keep_all_rows` drops no sample as a glitch. `forces` are what
    the tool applies, in N and in the poses' frame; a sensor's offset is removed.
    """
    t, p, q = (np.asarray(values, dtype=float) for values in (times, positions, orientations))
    label = source or "recording"
    _check_count(t.size, label)
    if t.ndim != 1 or p.shape != (t.size, 3) or q.shape != (t.size, 4):
        raise PoseDmpError(
            f"{label}: times, positions and orientations have shapes {t.shape}, {p.shape} and "
            f"{q.shape}; expected (n,), (n, 3) and (n, 4)"
        )
    if gripper is not None and np.shape(gripper) != t.shape:
        raise PoseDmpError(
            f"{label}: the gripper has shape {np.shape(gripper)}; expected {t.shape}"
        )
    if forces is not None and np.shape(forces) != p.shape:
        raise PoseDmpError(f"{label}: the forces have shape {np.shape(forces)}; expected {p.shape}")
    poses = np.hstack([p, q])
    return cleaned(t, poses, frame, source, rows, gripper, objects, keep_all_rows, forces)


def cleaned(
    t: Array,
    poses: Array,
    frame: str,
    source: str,
    rows: ArrayLike | None,
    gripper: ArrayLike | None,
    objects: Mapping[str, ArrayLike] | None,
    keep_all_rows: bool,
    forces: ArrayLike | None,
) -> Recording:
    """As `recording_from_samples`, but it takes over `poses` and changes them, to save memory."""
    label = source or "recording"
    _check_count(t.size, label)
    row = np.arange(1, t.size + 1) if rows is None else np.asarray(rows)

    order = np.flatnonzero(_usable(t, poses[:, :3], poses[:, 3:], row, label))
    poses = _only(poses, order)
    _check_values(poses[:, :3], poses[:, 3:], row[order], label)
    in_turn = time_order(t[order], row[order], label)
    order, poses = order[in_turn], _only(poses, in_turn)
    del in_turn
    stamps, row = t[order] - t[order[0]], row[order]
    _check_duration(stamps[-1], label)
    poses[:, 3:] /= norm(poses[:, 3:])[:, None]
    poses[:, 3:] *= quaternion.continuing_signs(poses[:, 3:])
    _check_motion(poses, row, label)

    if not keep_all_rows and (bad := bad_rows(stamps, poses, row, label)).any():
        order, stamps, poses = order[~bad], stamps[~bad], _only(poses, np.flatnonzero(~bad))
        # A wild turn may have flipped the signs after it, and may have been all the motion.
        poses[:, 3:] *= quaternion.continuing_signs(poses[:, 3:])
        _check_duration(stamps[-1] - stamps[0], label)
        _check_motion(poses, row, label)

    t, kept = distinct_samples(stamps, poses)
    if t.size < 3:
        raise PoseDmpError(f"{label}: {t.size} different samples; at least 3 are needed")
    t, poses = without_gaps(t, _only(poses, kept), label)

    if gripper is not None:
        values = checked_values(np.asarray(gripper, dtype=float)[order], label)
        gripper = held_at(t, stamps - stamps[0], values)
    pressed = None
    if forces is not None:
        measured = np.asarray(forces, dtype=float)[order]
        pressed = contact_forces(t, poses[:, :3], stamps - stamps[0], measured, label)
    placed = checked_objects(objects or {})
    return Recording(t, poses[:, :3], poses[:, 3:], frame, source, gripper, placed, forces=pressed)


def _only(poses: Array, indices: NDArray) -> Array:
    """These rows, moved to the front."""
    moved = np.flatnonzero(indices != np.arange(len(indices)))
    for column in poses.T if moved.size else ():
        column[moved] = column[indices[moved]]
    return poses[: len(indices)]


def _check_count(count: int, label: str) -> None:
    if count < 3:
        raise PoseDmpError(f"{label}: {count} samples; at least 3 are needed")
    if count > MAX_SAMPLES:
        raise PoseDmpError(f"{label}: {count} samples; the limit is {MAX_SAMPLES}")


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


def _check_motion(poses: Array, row: NDArray, label: str) -> None:
    if not (_moves(poses[:, :3], LEAST_MOTION[0]) or _moves(2 * poses[:, 3:], LEAST_MOTION[1])):
        raise PoseDmpError(f"{label}: no motion from row {row[0]} to row {row[-1]}")


def _moves(values: Array, least: float) -> bool:
    """Whether they go further than `least`, and further than a tracker's jitter explains."""
    extent = norm(values - values[0]).max()
    if extent < least or extent > _MOST_JITTER * least or len(values) < _FEWEST_TO_TELL_JITTER:
        return bool(extent >= least)
    steps = norm(np.diff(values, axis=0))
    return bool(np.sqrt(values.var(axis=0).sum()) > np.median(steps[steps > 0]))


def _check_values(p: Array, q: Array, row: NDArray, label: str) -> None:
    far = np.flatnonzero(np.abs(p).max(axis=1) > MAX_POSITION)
    if far.size:
        raise PoseDmpError(f"{label}, row {row[far[0]]}: the position is beyond {MAX_POSITION:g} m")
    off_unit = np.flatnonzero(np.abs(norm(q) - 1) > UNIT_TOLERANCE)
    if off_unit.size:
        i = off_unit[0]
        raise PoseDmpError(
            f"{label}, row {row[i]}: the quaternion is far from unit (its norm is {norm(q[i]):.3g})"
        )


def _check_duration(duration: float, label: str) -> None:
    if not MIN_DURATION <= duration <= MAX_DURATION:
        raise PoseDmpError(
            f"{label}: the times span {duration:.3g} s, outside {MIN_DURATION} to "
            f"{MAX_DURATION:g} s; if they are wrong, give the sample rate with --rate"
        )
