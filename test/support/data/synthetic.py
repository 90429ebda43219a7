"""Synthetic demonstrations with known values, and finite differences. Built on scipy alone."""

import numpy as np
from scipy.spatial import cKDTree
from scipy.spatial.transform import Rotation

from pose_dmp_ros import Limits, learn, recording_from_samples

HOME = np.array([0.4, 0.0, 0.4, 1.0, 0.0, 0.0, 0.0])
# The paper's two orientations, as x, y, z, w.
PAPER_A = Rotation.from_quat([0.178, 0.318, -0.897, 0.247])
PAPER_B = Rotation.from_quat([-0.499, -0.616, 0.482, 0.372])


def profile(phase):
    phase = np.clip(phase, 0, 1)
    return 10 * phase**3 - 15 * phase**4 + 6 * phase**5


def shifted(pose, offset=(0, 0, 0), turn=(0, 0, 0)):
    rotation = Rotation.from_rotvec(turn) * Rotation.from_quat(pose[3:])
    return np.concatenate([np.add(pose[:3], offset), rotation.as_quat()])


def move_poses(start, offset, turn, phase):
    share = profile(phase)[:, None]
    rotations = Rotation.from_rotvec(share * turn) * Rotation.from_quat(start[3:])
    return np.hstack([start[:3] + share * offset, rotations.as_quat()])


def recording(times, poses, **keywords):
    return recording_from_samples(times, poses[:, :3], poses[:, 3:], **keywords)


def move(start=HOME, offset=(0, 0, 0), turn=(0, 0, 0), duration=2.0, rate=100, frame=""):
    """A straight minimum-jerk move and turn."""
    times = np.linspace(0, duration, round(duration * rate) + 1)
    return recording(times, move_poses(start, offset, turn, times / duration), frame=frame)


def chain(legs, start=HOME, duration=2.0, frame="", **keywords):
    """One primitive, named a, b, c..., for each (offset, turn)."""
    primitives = []
    for name, (offset, turn) in zip("abcdefgh", legs, strict=False):
        primitives.append(learn(move(start, offset, turn, duration, frame=frame), name, **keywords))
        start = shifted(start, offset, turn)
    return primitives


def corner_path():
    """0.3 m along x, y and z, while turning 0.8 rad about z, x and y; 3 s each."""
    x, y, z = np.eye(3)
    return chain([(0.3 * x, 0.8 * z), (0.3 * y, 0.8 * x), (0.3 * z, 0.8 * y)], duration=3.0)


def paper_experiment():
    """There and back between the paper's orientations, 5 s each, with its N = 15 and K = 10."""
    turn, still = (PAPER_B * PAPER_A.inv()).as_rotvec(), np.zeros(3)
    start = np.concatenate([HOME[:3], PAPER_A.as_quat()])
    return chain([(still, turn), (still, -turn)], start, 5.0, kernels=15, stiffness=10)


def poses_of(trajectory):
    return np.hstack([trajectory.positions, trajectory.orientations])


def twists_of(trajectory):
    return np.hstack([trajectory.linear, trajectory.angular])


def changes(a, b):
    """Translation and rotation vector from poses b to poses a."""
    a, b = np.broadcast_arrays(np.atleast_2d(a), np.atleast_2d(b))
    turns = Rotation.from_quat(np.array(a[:, 3:])) * Rotation.from_quat(np.array(b[:, 3:])).inv()
    return np.hstack([a[:, :3] - b[:, :3], turns.as_rotvec()])


def largest(vectors):
    """The largest linear and the largest angular norm."""
    return np.linalg.norm(np.reshape(vectors, (-1, 2, 3)), axis=2).max(axis=0)


def gap(a, b):
    """The largest distance between poses: metres, radians."""
    return largest(changes(a, b))


def stream_peaks(poses, dt):
    """Peaks by finite differences, from rest to rest. Rows: speed, acceleration, jerk."""
    poses = np.pad(np.asarray(poses), ((3, 3), (0, 0)), mode="edge")
    velocity = changes(poses[1:], poses[:-1]) / dt
    return np.array([largest(np.diff(velocity, n, axis=0) / dt**n) for n in range(3)])


def assert_within_limits(poses, dt=0.001, limits=None):
    """The promise about a stream: finite, unit-norm, continuous and within the limits."""
    poses, limits = np.asarray(poses), limits or Limits()
    assert np.isfinite(poses).all()
    assert np.abs(np.linalg.norm(poses[:, 3:], axis=1) - 1).max() < 1e-9
    peaks = stream_peaks(poses, dt)
    assert (peaks <= limits.bounds).all(), f"{peaks.tolist()} is over {limits.bounds}"
    assert (poses[:, :3] >= limits.workspace_min).all()
    assert (poses[:, :3] <= limits.workspace_max).all()


def distance_from_line(points, line):
    """The largest distance of the points from a densely sampled line."""
    nearest = np.clip(cKDTree(line).query(points)[1], 1, len(line) - 2)
    distances = []
    for neighbour in (nearest - 1, nearest + 1):
        edge, offset = line[neighbour] - line[nearest], points - line[nearest]
        along = (edge * offset).sum(axis=1) / np.maximum((edge**2).sum(axis=1), 1e-30)
        distances.append(np.linalg.norm(offset - np.clip(along, 0, 1)[:, None] * edge, axis=1))
    return np.minimum(*distances).max()
