"""Seeded synthetic sequences that are awkward to retime, and what a retimed one must keep to."""

from dataclasses import replace

import numpy as np
from scipy.spatial.transform import Rotation
from synthetic import HOME, profile, recording

from pose_dmp_ros import learn

KINDS = ("curve", "hairpin", "turn", "nothing", "repeats", "tap", "tremor", "tiny")
ANGLE_PER_METRE = 0.05 / 0.006


def random_step(random, kind, start):
    """A primitive that goes through a few key poses, resting on each."""

    def way(metres, radians):
        return random.normal(size=6) * np.repeat([metres, radians], 3)

    far = way(0.06, 0.3)
    keys = {
        "curve": [far],
        "hairpin": [far, way(0.002, 0.01)],
        "turn": [way(0, 0.7)],
        "nothing": [far],
        "repeats": [far / 2, far / 2, far / 2, far],
        "tap": [far / 2, far / 2 + way(0.01, 0), far / 2, far],
        "tremor": [far, far],
        "tiny": [np.sign(far) * np.repeat([0.001, 0.005], 3)],
    }[kind]
    duration = len(keys) * random.uniform(0.3, 1.0)
    times = np.linspace(0, duration, round(100 * duration))
    phase = times[:, None] / duration
    moves = np.diff(keys, axis=0, prepend=np.zeros((1, 6)))
    offsets = profile(len(keys) * phase - np.arange(len(keys))) @ moves
    if kind == "curve":
        offsets += np.sin(2 * np.pi * profile(phase)) * way(0.03, 0.1)
    if kind == "tremor":
        offsets += np.sin(np.pi * phase) * np.sin(20 * times[:, None]) * way(0.0005, 0.003)
    turned = Rotation.from_rotvec(offsets[:, 3:]) * Rotation.from_quat(start[3:])
    shown = recording(times, np.hstack([start[:3] + offsets[:, :3], turned.as_quat()]))
    if kind == "nothing":
        shown = replace(
            shown,
            positions=np.tile(start[:3], (len(shown.times), 1)),
            orientations=np.tile(start[3:], (len(shown.times), 1)),
        )
    return learn(shown, kind)


def random_steps(random, kinds):
    steps = []
    for kind in kinds:
        steps.append(random_step(random, kind, steps[-1].goal if steps else HOME))
    return steps


def dense_poses(paths, dt=0.001):
    return np.vstack([p.poses(np.linspace(0, p.duration, int(p.duration / dt) + 2)) for p in paths])


def follows(poses, line, tolerance):
    """Whether both can be walked from end to end, never backwards, within a tolerance in m.

    That is the discrete Frechet distance, with the angle in proportion. Both are resampled at
    a twentieth of the tolerance, which is allowed on top.
    """
    scale = np.repeat([1.0, 2 / ANGLE_PER_METRE], [3, 4]) / tolerance
    line = line * np.append(np.ones(3), np.full(4, np.sign(line[0, 3:] @ poses[0, 3:])))
    ours, theirs = _evenly(poses * scale), _evenly(line * scale)
    low, reached = 0, np.ones(1, dtype=bool)
    for point in ours:
        gaps = np.square(theirs[low : low + len(reached) + 400] - point)
        near = np.maximum(gaps[:, :3].sum(axis=1), gaps[:, 3:].sum(axis=1)) <= 1.05**2
        entered = np.zeros(len(near), dtype=bool)
        entered[: len(reached)] = reached
        index = np.arange(len(near))
        last_entry = np.maximum.accumulate(np.where(entered & near, index, -1))
        now = np.flatnonzero(last_entry > np.maximum.accumulate(np.where(near, -1, index)))
        if not len(now):
            return False
        low, reached = low + now[0], np.isin(np.arange(now[0], now[-1] + 1), now)
    return low + len(reached) == len(theirs)


def _evenly(points):
    way = np.append(0, np.cumsum(np.linalg.norm(np.diff(points, axis=0), axis=1)))
    even = np.linspace(0, way[-1], int(way[-1] / 0.05) + 2)
    return np.column_stack([np.interp(even, way, column) for column in points.T])
