"""Seeded synthetic sequences that are awkward to retime, and what a retimed one must keep to."""

import warnings
from dataclasses import replace

import numpy as np
from scipy.spatial.transform import Rotation
from synthetic import HOME, assert_within_limits, gap, poses_of, profile, recording

from pose_dmp_ros import Limits, learn, merge
from pose_dmp_ros.tasks.task import STRATEGIES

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


def check_random_timing(seed, careful=False):
    """Retime a random sequence with random options, and judge its 1 kHz samples."""
    random = np.random.default_rng(seed)
    steps = random_steps(random, random.choice(KINDS, random.integers(1, 5)).tolist())
    strategy, timing = random.choice(STRATEGIES), random.choice(["fit", "fastest", "fastest"])
    usual = np.array([0.5, 2.5, 100, 1.5, 8, 300])
    limits = Limits(*usual * random.choice([1, 4]) ** random.uniform(-1, 1, 6))
    tolerance = random.choice([0.002, 0.006, 0.006, 0.03])
    options = {
        "path_tolerance": tolerance,
        "time_scale": random.choice([0.3, 1, 1, 1.5]),
        "stop_after": np.flatnonzero(random.random(len(steps)) < 0.2).tolist(),
        "keep_timing": np.flatnonzero(random.random(len(steps)) < 0.2).tolist(),
        "crossing_speed": random.uniform(0, [0.2, 0.6]) if random.random() < 0.2 else None,
    }
    if careful:
        step = steps[random.integers(len(steps))]
        place = step.path().poses(random.uniform(0, step.duration))
        steps, timing = [replace(each, objects={"cup": place}) for each in steps], "careful"
        options["object_radius"] = random.choice([0.01, 0.1])
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        warnings.filterwarnings("ignore", ".*chosen crossing velocity")
        motion = merge(steps, strategy, timing=timing, limits=limits, **options)

    poses, plan = poses_of(motion.rollout()), motion.plan
    assert_within_limits(poses, limits=limits)
    assert (gap(poses[-1], steps[-1].goal) < 1e-6).all()
    for step in options["stop_after"]:
        state = plan.path.states(plan.via_times[step])
        assert (gap(state[0], steps[step].goal) < 1e-9).all() and np.abs(state[1:]).max() < 1e-6
    if strategy == "moving_target" and (timing != "fastest" or options["keep_timing"]):
        return  # its own path swings out, by as much as the crossing velocity makes it
    if timing != "fit" or strategy in ("stop", "overlap"):
        assert follows(poses, dense_poses([step.path() for step in steps]), tolerance)


def dense_poses(paths, dt=0.001):
    return np.vstack([p.poses(np.linspace(0, p.duration, int(p.duration / dt) + 2)) for p in paths])


def follows(poses, line, tolerance):
    """Whether both can be walked from end to end, never backwards, within a tolerance in m.

    That is the discrete Frechet distance, with the angle in proportion. Both are resampled at
    a twentieth of the tolerance.
    """
    scale = np.repeat([1.0, 2 / ANGLE_PER_METRE], [3, 4]) / tolerance
    line = line * np.append(np.ones(3), np.full(4, np.sign(line[0, 3:] @ poses[0, 3:])))
    ours, theirs = _evenly(poses * scale), _evenly(line * scale)
    parts = np.repeat(np.eye(2), [3, 4], axis=0)
    low, reached = 0, np.ones(1, dtype=bool)
    for point in ours:
        gaps = np.square(theirs[low : low + len(reached) + 200] - point) @ parts
        near = np.maximum(gaps[:, 0], gaps[:, 1]) <= 1
        entered = np.zeros(len(near), dtype=bool)
        entered[: len(reached)] = reached
        index = np.arange(len(near))
        last_entry = np.maximum.accumulate(np.where(entered & near, index, -1))
        walked = last_entry > np.maximum.accumulate(np.where(near, -1, index))
        now = np.flatnonzero(walked)
        if not len(now):
            return False
        low, reached = low + now[0], walked[now[0] : now[-1] + 1]
    return low + len(reached) == len(theirs)


def _evenly(points):
    way = np.append(0, np.cumsum(np.linalg.norm(np.diff(points, axis=0), axis=1)))
    even = np.linspace(0, way[-1], int(way[-1] / 0.05) + 2)
    return np.column_stack([np.interp(even, way, column) for column in points.T])
