"""Align several takes of one task in time, and average them."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.spatial.distance import cdist

from ..errors import PoseDmpError
from ..geometry import pose
from ..geometry.frames import common_frame
from ..geometry.quaternion import Array, norm
from .forces import LEAST_FORCE, throughout
from .gripper import Grip
from .objects import Objects, carried, mean_objects
from .recording import Recording
from .segmentation import grip_of

_POINTS = 400  # per take, for the alignment
_STRIDES = np.arange(7)  # how far a take may advance for one point of the reference
_METRES_PER_QUATERNION_UNIT = 0.3
_FURTHEST_APART = np.radians(120)


def average_takes(takes: Sequence[Recording]) -> Recording:
    if not takes:
        raise PoseDmpError("no recording was given")
    if len(takes) == 1:
        return takes[0]
    frame = common_frame((take.frame for take in takes), "takes")
    grip = _mean_grip([grip_of(take) for take in takes])
    objects = mean_objects([take.objects for take in takes])
    takes = [_at_objects(take, objects) for take in takes]
    phase = np.linspace(0.0, 1.0, _POINTS)
    like = takes[0].orientations[0]
    shapes = [_shape(_poses_at(take, phase * take.duration, like)) for take in takes]
    reference = min(shapes, key=lambda a: sum(np.sum((a - b) ** 2) for b in shapes))

    fine = np.linspace(0.0, 1.0, max(len(take.times) for take in takes))
    times = [
        take.duration * np.interp(fine, phase, _warp(reference, shape))
        for take, shape in zip(takes, shapes, strict=True)
    ]
    aligned = [_poses_at(take, at, like) for take, at in zip(takes, times, strict=True)]
    for take, poses in zip(takes, aligned, strict=True):
        # Signed, so that turning the other way round to the same orientation counts as apart.
        if np.sum(poses[:, 3:] * aligned[0][:, 3:], axis=1).min() < np.cos(_FURTHEST_APART / 2):
            raise PoseDmpError(
                f"{takes[0].source or 'the first take'} and {take.source or 'another'} are more "
                f"than {np.degrees(_FURTHEST_APART):.0f} degrees apart, so they are not takes of "
                "one task; learn each by itself"
            )
    poses = pose.normalized(np.mean(aligned, axis=0))
    source = "mean of " + ", ".join(take.source or "a take" for take in takes)
    mean_times = np.mean(times, axis=0)
    mean = Recording(mean_times, poses[:, :3], poses[:, 3:], frame, source, None, objects, grip)
    return replace(mean, forces=_mean_forces(takes, times))


def _mean_forces(takes: Sequence[Recording], times: Sequence[Array]) -> Array | None:
    aligned = [
        np.column_stack([np.interp(at, take.times, column) for column in forces.T])
        for take, at in zip(takes, times, strict=True)
        if (forces := throughout(take.times, take.forces, take.source or "a take")) is not None
    ]
    if not aligned:
        return None
    mean = np.mean(aligned, axis=0)
    if len(aligned) < len(takes) or norm(mean).min() < LEAST_FORCE:
        raise PoseDmpError("the takes do not press alike; learn each by itself")
    return mean


def _mean_grip(grips: Sequence[Grip | None]) -> Grip | None:
    if len(set(map(_kind, grips))) > 1:
        raise PoseDmpError(
            f"the gripper does different things in the takes ({', '.join(map(_kind, grips))}); "
            "learn each by itself"
        )
    known = [grip for grip in grips if grip]
    if not known:
        return None
    ends = [grip.end for grip in known if grip.end is not None]
    start = float(np.mean([grip.start for grip in known]))
    return Grip(start, float(np.mean(ends)) if ends else None, known[0].switch)


def _kind(grip: Grip | None) -> str:
    if grip is None:
        return "not recorded"
    if grip.switch:
        return f"stays {grip.start:g}" if grip.end is None else f"goes to {grip.end:g}"
    return "keeps its width" if grip.end is None else "opens" if grip.end > grip.start else "closes"


def _at_objects(take: Recording, objects: Objects) -> Recording:
    """The take as it would have been with the objects there."""
    poses = carried(take.poses, take.objects, objects)
    return replace(take, positions=poses[:, :3], orientations=poses[:, 3:])


def _poses_at(take: Recording, times: Array, like: Array) -> Array:
    poses = np.column_stack([np.interp(times, take.times, column) for column in take.poses.T])
    if poses[0, 3:] @ like < 0:
        poses[:, 3:] *= -1
    return pose.normalized(poses)


def _shape(poses: Array) -> Array:
    """What is compared: takes may be offset from one another, and a turn counts as travel."""
    scaled = poses * np.repeat([1.0, _METRES_PER_QUATERNION_UNIT], [3, 4])
    return scaled - (scaled.max(axis=0) + scaled.min(axis=0)) / 2


def _warp(reference: Array, shape: Array) -> Array:
    """For each reference point, the matching phase of the take: dynamic time warping."""
    cost = cdist(reference, shape, "sqeuclidean")
    # A price on changes of pace keeps a difference in shape from being read as one in timing.
    stride_cost = 1e-3 * cost.mean() * (_STRIDES[:, None] - 1) ** 2
    origins = np.arange(_POINTS) - _STRIDES[:, None]
    total = np.where(np.arange(_POINTS) == 0, 0.0, np.inf)
    strides = []
    for row in cost[1:]:
        options = np.where(origins >= 0, total[origins], np.inf) + stride_cost
        strides.append(options.argmin(axis=0))
        total = options.min(axis=0) + row
    matches = [_POINTS - 1]
    for stride in reversed(strides):
        matches.append(matches[-1] - stride[matches[-1]])
    pace = gaussian_filter1d(np.diff(matches[::-1]).astype(float), _POINTS / 50) + 1e-3
    return np.concatenate([[0.0], np.cumsum(pace)]) / pace.sum()
