"""Chain and interpolate arrays of poses."""

import numpy as np

from ....geometry import quaternion
from ....geometry.quaternion import Array


def interpolate(times: Array, poses: Array, at: Array) -> Array:
    """Straight lines and shortest turns between samples, as tf2 does."""
    place = np.interp(at, times, np.arange(len(times)))
    index = place.astype(int)
    share = (place - index)[:, None]
    a, b = poses[index], poses[np.minimum(index + 1, len(times) - 1)]
    turn = quaternion.exp(share * quaternion.difference(b[:, 3:], a[:, 3:]))
    return np.hstack([a[:, :3] + share * (b - a)[:, :3], quaternion.multiply(turn, a[:, 3:])])


def _rotate(q: Array, vector: Array) -> Array:
    twice = 2 * np.cross(q[..., :3], vector)
    return vector + q[..., 3:] * twice + np.cross(q[..., :3], twice)


def compose(a: Array, b: Array) -> Array:
    position = a[..., :3] + _rotate(a[..., 3:], b[..., :3])
    return np.concatenate([position, quaternion.multiply(a[..., 3:], b[..., 3:])], axis=-1)


def inverse(pose: Array) -> Array:
    q = quaternion.conjugate(pose[..., 3:])
    return np.concatenate([-_rotate(q, pose[..., :3]), q], axis=-1)
