"""Bring the takes to their objects' mean poses, align them in time, and average them."""

import warnings
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.spatial.distance import cdist

from ...errors import PoseDmpError, PoseDmpWarning
from ...geometry import pose, quaternion
from ...geometry.frames import common_frame
from ...geometry.path import minimum_jerk
from ...geometry.quaternion import Array, norm
from ...geometry.series import interpolated
from ..forces import LEAST_FORCE, throughout
from ..gripper import Grip
from ..objects import OBJECT_RADIUS
from ..recording import Recording, Take
from ..segmentation.parts import grip_of
from .agreement import check_places, check_ways
from .layouts import POINTS, Layouts
from .ties import Tie, anchors_for, doubts_about, find_ties

_POINTS = 400  # per take, for the alignment
_STRIDES = np.arange(7)  # how far a take may advance for one point of the reference
_METRES_PER_QUATERNION_UNIT = 0.3


def average_takes(takes: Sequence[Recording]) -> Recording:
    """As one part, so the gripper may act only at the end."""
    if not takes:
        raise PoseDmpError("no recording was given")
    if len(takes) == 1:
        return takes[0]
    return average_parts([[replace(take, grip=grip_of(take))] for take in takes])[0]


def average_parts(takes: Sequence[Sequence[Recording]]) -> list[Recording]:
    """The mean of each part, for takes that have been cut alike."""
    frame = common_frame((parts[0].frame for parts in takes), "takes")
    grips = [_mean_grip([part.grip for part in alike]) for alike in zip(*takes, strict=True)]
    layouts = Layouts(takes)
    ties = find_ties(layouts, takes[0])
    check_places(takes, ties, layouts.shown)
    held = [tie for tie in ties if tie.holds] if layouts.objects else []
    carried = [_at_mean_objects(parts, take, held, layouts) for take, parts in enumerate(takes)]
    common: dict = {
        "frame": frame,
        "source": "mean of " + ", ".join(parts[0].source or "a take" for parts in takes),
        "objects": layouts.objects,
        "anchors": anchors_for(ties, layouts),
    }
    means = [
        replace(_mean(takes, index, [parts[index] for parts in carried]), grip=grip, **common)
        for index, grip in enumerate(grips)
    ]
    for doubt in doubts_about(ties, layouts):
        warnings.warn(doubt, PoseDmpWarning, stacklevel=3)
    return means


def _mean(takes: Sequence[Sequence[Recording]], index: int, carried: list[Recording]) -> Recording:
    phase = np.linspace(0.0, 1.0, _POINTS)
    like = carried[0].orientations[0]
    shapes = [_shape(_poses_at(part, phase * part.duration, like)) for part in carried]
    reference = min(shapes, key=lambda a: sum(np.sum((a - b) ** 2) for b in shapes))

    fine = np.linspace(0.0, 1.0, max(len(part.times) for part in carried))
    times = [
        part.duration * np.interp(fine, phase, _warp(reference, shape))
        for part, shape in zip(carried, shapes, strict=True)
    ]
    aligned = np.array([_poses_at(part, at, like) for part, at in zip(carried, times, strict=True)])
    own = [parts[index] for parts in takes]
    shown = np.array([_poses_at(part, at, like) for part, at in zip(own, times, strict=True)])
    check_ways(takes, index, times, aligned, shown)
    poses = pose.normalized(aligned.mean(axis=0))
    return Recording(
        np.mean(times, axis=0),
        poses[:, :3],
        poses[:, 3:],
        forces=_mean_forces(carried, times),
        takes=tuple(
            Take(part.source, part.objects, each, norm(moved - poses[:, :3]))
            for part, each, moved in zip(own, shown, aligned[..., :3], strict=True)
        ),
    )


def _at_mean_objects(
    parts: Sequence[Recording], take: int, ties: Sequence[Tie], layouts: Layouts
) -> list[Recording]:
    """A take as it would have been with the objects there. Between two ties, it blends."""
    if not ties:
        return list(parts)
    ties = sorted(ties, key=lambda tie: tie.meeting.points[take])
    shown = layouts.shown[take]
    way = np.cumsum(pose.rate_sizes(np.diff(shown, axis=0, prepend=shown[:1])) @ pose.METRES)
    places = way[[tie.meeting.points[take] for tie in ties]]
    margins = np.minimum(np.diff(places) / 4, OBJECT_RADIUS)
    starts, lengths = places[:-1] + margins, np.diff(places) - 2 * margins + 1e-12
    carries = [layouts.carry(tie.meeting.frame, take) for tie in ties]

    carried = []
    for part, own in zip(parts, way.reshape(-1, POINTS), strict=True):
        metres = np.interp(part.times, np.linspace(0.0, part.duration, POINTS), own)
        poses = carries[0].of(part.poses)
        for carry, start, length in zip(carries[1:], starts, lengths, strict=True):
            shares = minimum_jerk(np.clip((metres - start) / length, 0, 1))[:, None]
            poses = pose.moved(poses, shares * pose.difference(carry.of(part.poses), poses))
        turns = quaternion.multiply(poses[:, 3:], quaternion.conjugate(part.orientations))
        forces = None if part.forces is None else quaternion.rotate(turns, part.forces)
        turned = quaternion.continuous(poses[:, 3:])
        carried.append(replace(part, positions=poses[:, :3], orientations=turned, forces=forces))
    return carried


def _mean_forces(takes: Sequence[Recording], times: Sequence[Array]) -> Array | None:
    aligned = [
        interpolated(at, take.times, forces)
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
    return "keeps its width" if grip.end is None else "closes" if grip.closes else "opens"


def _poses_at(take: Recording, times: Array, like: Array) -> Array:
    poses = interpolated(times, take.times, take.poses)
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
