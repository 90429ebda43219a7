"""Where the work of a task is: close to an object, and around a gripper event."""

import math
import warnings
from collections.abc import Iterator, Sequence

import numpy as np

from ...errors import PoseDmpWarning
from ...geometry import pose
from ...geometry.path import Path
from ...geometry.quaternion import Array, norm
from ...geometry.series import runs
from ...learning.objects import FIXED, Anchor
from ...tasks.task import Task
from ...world.world import World
from ..steps.bending import Window
from .approaches import dips_of
from .placements import carries_of

_CLOSE = 0.3  # of the object radius
_CLOSE_IF_SOFT = 0.45  # an arm that needs a gentler acceleration also takes longer to settle
STILL = (0.001, 0.01)  # m, rad; a pause stays this near to where its step starts or ends
_SAMPLING = 0.02  # s, as shown
_SETTLING, _SHORTEST_PART = 2, 8  # samples


def work_in_steps(task: Task, world: World, paths: Sequence[Path]) -> list[list[Window]]:
    """For each step's own path, the parts of it that are work, in shares of its duration."""
    counts = [math.ceil(path.duration / task.time_scale / _SAMPLING) + 1 for path in paths]
    poses = [p.poses(np.linspace(0.0, p.duration, n)) for p, n in zip(paths, counts, strict=True)]
    positions, ends = np.vstack(poses)[:, :3], np.cumsum(counts)
    close = (_CLOSE_IF_SOFT if world.retimed_acceleration else _CLOSE) * task.object_radius

    work = np.zeros(len(positions), dtype=bool)
    for metres in _distances(task, world, poses):
        for first, end in runs(metres <= task.object_radius):
            # Only the way in and the way out are free, and nothing between two approaches.
            zone = metres[first:end]
            dips = dips_of(zone)
            entry = _around(dips[0], zone <= zone[dips[0]] + close)[0]
            leaving = _around(dips[-1], zone <= zone[dips[-1]] + close)[1]
            work[first + entry : first + leaving] = True
    for index, step in enumerate(task.steps):
        if step.gripper_value is not None:
            work[slice(*_within(positions, ends[index] - 1, close))] = True
    if not work.any() and not any(step.keep_timing or step.presses for step in task.steps):
        warnings.warn(
            "the motion comes near no object and has no gripper event, so 'careful' hurries all "
            "of it as 'fastest' does; name the objects when you teach",
            PoseDmpWarning,
            stacklevel=2,
        )
    return [_windows(*each) for each in zip(np.split(work, ends[:-1]), poses, strict=True)]


def _distances(task: Task, world: World, poses: Sequence[Array]) -> Iterator[Array]:
    """From each object's anchors. A plain move has those of the primitive before it."""
    shown, centres = next((step.shown for step in task.steps if step.shown), None), []
    known: dict[tuple, dict[Anchor, Array]] = {}
    for step in task.steps:
        shown = step.shown or shown
        key = (shown, *((name, *shift) for name, shift in step.shifts.items()))
        if shown and key not in known:
            moves = zip(shown.anchors, carries_of(shown, step, task, world), strict=True)
            known[key] = {
                anchor: carry.of(np.append(anchor.position, pose.IDENTITY[3:]))[:3]
                for anchor, carry in moves
                if anchor.object != FIXED
            }
        centres.append(known.get(key, {}))
    for anchor in {anchor for each in centres for anchor in each}:
        yield np.concatenate(
            [norm(at[:, :3] - c.get(anchor, np.inf)) for at, c in zip(poses, centres, strict=True)]
        )


def _around(sample: int, inside: np.ndarray) -> tuple[int, int]:
    return next(run for run in runs(inside) if run[1] > sample)


def _within(positions: Array, sample: int, distance: float) -> tuple[int, int]:
    """The samples around one that stay this near to it. The cost is that of their number."""
    reach = 256
    while True:
        offset = max(sample - reach, 0)
        near = norm(positions[offset : sample + reach] - positions[sample]) <= distance
        first, end = _around(sample - offset, near)
        if max(sample - offset - first, offset + end - sample) < reach:
            return offset + first, offset + end
        reach *= 4


def _windows(work: np.ndarray, poses: Array) -> list[Window]:
    """Without the pauses at the step's ends, which were made so that it could be cut there."""
    for view, at in ((work, poses), (work[::-1], poses[::-1])):
        moved = (pose.rate_sizes(at - at[0]) > STILL).any(axis=1)
        view[: max(int(moved.argmax()) - _SETTLING, 0)] = False
    for first, end in runs(~work):
        work[first:end] = end - first < min(_SHORTEST_PART, len(work))
    last = len(work) - 1
    return [(first / last, (end - 1) / last) for first, end in runs(work) if end - first > 1]
