"""Overlapping kernels: primitives that flow into each other are fitted again as one."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from ...geometry import pose
from ...geometry.path import Path
from ...geometry.quaternion import Array
from ...learning.fit.kernels import RolloutFit, path_from_weights
from ...learning.recording import Recording
from ...learning.segmentation.rests import REST_SPEED
from ...tasks.task import Task
from ...world.world import World
from ..steps.placing import PlacedStep

_REST = np.repeat(REST_SPEED, 3)
_EDGE = 0.15  # s of a demonstration from which the velocity at its end is estimated


def join(steps: Sequence[PlacedStep], task: Task, world: World) -> list[Path]:
    groups = [[steps[0]]]
    for step in steps[1:]:
        if _flows(groups[-1][-1], step) and _meet(groups[-1][-1], step):
            groups[-1].append(step)
        else:
            groups.append([step])
    paths = []
    for group in groups:
        # Between two rests, the joint fit is the one that the primitive has already.
        paths += [group[0].path] if len(group) == 1 else _joint_fit(group, task.time_scale)
    return paths


def _unplaced(step: PlacedStep, phases: Array) -> Array:
    """Poses of the path that is fitted again. Objects bend it more finely than kernels can."""
    path = step.site.shown if step.site else step.path
    return path.poses(phases * path.duration)


def _meet(before: PlacedStep, after: PlacedStep) -> bool:
    return bool(np.allclose(_unplaced(before, np.ones(1)), _unplaced(after, np.zeros(1))))


def _flows(before: PlacedStep, after: PlacedStep) -> bool:
    """Whether one ends in motion and the other starts with about that velocity."""
    arrival = _edge_twist(before.primitive.demonstration, -1) / _REST
    departure = _edge_twist(after.primitive.demonstration, 0) / _REST
    speed = np.linalg.norm(arrival + departure) / 2
    return bool(speed > 1 and np.linalg.norm(arrival - departure) < speed)


def _edge_twist(recording: Recording, edge: int) -> Array:
    times = recording.times - recording.times[edge]
    count = max(4, np.count_nonzero(np.abs(times) <= _EDGE))
    near = slice(count) if edge == 0 else slice(-count, None)
    poses = np.hstack([recording.positions[near], recording.orientations[near]])
    return np.polyfit(times[near], pose.difference(poses, poses[edge]), 2)[1]


def _joint_fit(group: Sequence[PlacedStep], time_scale: float) -> list[Path]:
    """One row of kernels over all the demonstrations, held to the via points."""
    breaks, times, poses = [np.zeros(1)], [np.zeros(1)], [_unplaced(group[0], np.zeros(1))]
    for step in group:
        start, primitive = breaks[-1][-1], step.primitive
        breaks.append(start + primitive.breaks[1:])
        own_times = primitive.demonstration.times[1:]
        times.append(start + own_times)
        # What the fit left of the demonstration, put on top of the path in its place.
        rest = pose.difference(primitive.demonstration.poses[1:], primitive.path().poses(own_times))
        poses.append(pose.moved(_unplaced(step, own_times / primitive.duration), rest))
    vias = np.cumsum([len(part) for part in times[1:-1]])
    all_breaks = np.concatenate(breaks)
    weights = RolloutFit(all_breaks, np.concatenate(times), vias).weights(np.vstack(poses))
    joint = path_from_weights(all_breaks, weights)
    parts = [joint.between(a[-1], b[-1]) for a, b in pairwise(breaks)]
    return [
        (step.site.place(part, step.path.poses(0.0)) if step.site else part).scaled(time_scale)
        for step, part in zip(group, parts, strict=True)
    ]
