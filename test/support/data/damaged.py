"""A synthetic task with known values, and random damage to its samples."""

import re
import warnings

import numpy as np
from scipy.spatial import cKDTree
from scipy.spatial.transform import Rotation
from synthetic import HOME, gap, move_poses, recording, shifted

from pose_dmp_ros import learn, segment

LEGS = [
    ([0.2, 0.1, -0.15], [0, 0.2, 0.1]),
    ([-0.1, 0.2, 0.02], [0.7, 0, 0]),
    ([0, -0.05, 0.14], [0, 0, 0.5]),
]
GOALS = HOME[:3] + np.cumsum([offset for offset, _ in LEGS], axis=0)


def task(times):
    """9 s: three arcs of 2 s, with pauses around them."""
    poses, start = np.tile(HOME, (len(times), 1)), HOME
    for i, (offset, turn) in enumerate(LEGS):
        phase = np.clip((times - 0.5 - 3 * i) / 2, 0, 1)
        leg = move_poses(start, np.array(offset), np.array(turn), phase)
        leg[:, 2] += 0.04 * np.sin(np.pi * phase) ** 4
        poses[phase > 0], start = leg[phase > 0], shifted(start, offset, turn)
    return poses


def sampled(rate=40, noise=0.0, seed=0):
    times = np.arange(9 * rate + 1) / rate
    return times, task(times) + np.random.default_rng(seed).normal(0, noise, (len(times), 7))


def off_path(poses, line):
    """The largest distance of the poses from a dense line: metres, radians."""
    scale = np.repeat([1, 0.2], [3, 4])
    poses = poses * np.where(np.arange(7) < 3, 1, np.sign(poses[0, 3:] @ line[0, 3:]))
    return gap(poses, line[cKDTree(line * scale).query(poses * scale)[1]])


TRUE_PATH = task(np.linspace(0, 9, 20_001))


def task_error(shown):
    """How far the learned goals and path are from the task's: metres, radians."""
    primitives = [learn(part) for part in segment(shown)]
    if len(primitives) != len(GOALS):
        return np.full(2, np.inf)
    missed = np.linalg.norm([p.goal[:3] for p in primitives] - GOALS, axis=1).max()
    poses = np.vstack([p.path().poses(np.arange(0, p.duration, 0.005)) for p in primitives])
    return np.maximum(off_path(poses, TRUE_PATH), [missed, 0])


def cleaned(times, poses, **options):
    """The recording, and the indices of the samples that were said to be dropped."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        shown = recording(times, poses, **options)
    said = re.search(
        r"dropped rows? ([\d, ]+?)(?: and \d+ more)?, which",
        " ".join(str(w.message) for w in caught),
    )
    return shown, [int(row) - 1 for row in said[1].split(",")] if said else []


def random_glitch(seed):
    """Times, poses, and the indices of a run of bad ones."""
    random = np.random.default_rng(seed)
    rate = int(random.choice([20, 30, 50, 100, 250, 1000]))
    times, poses = sampled(rate, random.choice([0, 2e-5, 1e-4]), seed)
    length, last = random.integers(1, 4), len(times)
    places = [0, 1, last - length, last - length - 1, 3 * rate, *random.integers(0, last - 3, 5)]
    run = random.choice(places) + np.arange(length)
    directions = random.normal(size=(random.choice([1, length]), 3))
    sizes = np.exp(random.uniform(np.log(0.008), np.log(0.3), (len(directions), 1)))
    changes = sizes * directions / np.linalg.norm(directions, axis=1, keepdims=True)
    moved, turned = [(1, 0), (0, 10), (1, 10)][random.integers(3)]
    for i, change in zip(run, np.resize(changes, (length, 3)), strict=True):
        poses[i] = shifted(poses[i], moved * change, turned * change)
    return times, poses, run.tolist()


def helix(times, speed, radius):
    """At a steady speed, turning with the curve."""
    angle = speed * times / radius
    offsets = radius * np.column_stack([np.cos(angle), np.sin(angle), 0.1 * angle])
    turns = Rotation.from_rotvec(np.outer(angle, [0, 0, 0.3])) * Rotation.from_quat(HOME[3:])
    return np.hstack([HOME[:3] + offsets, turns.as_quat()])
