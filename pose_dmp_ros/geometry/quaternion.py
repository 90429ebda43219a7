"""Quaternion algebra on arrays of any leading shape. The order is x, y, z, w."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]

UNIT_TOLERANCE = 0.1  # on the norm of a quaternion that is given to us

_I, _J, _K, _ONE = np.eye(4)
# Hamilton's table: each of i, j, k and 1, times each of them.
_PRODUCTS = np.concatenate(
    [
        [-_ONE, _K, -_J, _I],
        [-_K, -_ONE, _I, _J],
        [_J, -_I, -_ONE, _K],
        [_I, _J, _K, _ONE],
    ]
)


def norm(vectors: ArrayLike) -> Array:
    values = np.asarray(vectors)
    return np.sqrt(np.einsum("...i,...i", values, values))


def normalize(q: Array) -> Array:
    return q / norm(q)[..., None]


def conjugate(q: Array) -> Array:
    return q * np.array([-1.0, -1.0, -1.0, 1.0])


def multiply(a: Array, b: Array) -> Array:
    """The rotation b followed by a, both about the base frame's axes."""
    pairs = a[..., :, None] * b[..., None, :]
    return pairs.reshape(*pairs.shape[:-2], 16) @ _PRODUCTS


def rotate(q: Array, vectors: Array) -> Array:
    twice = 2 * np.cross(q[..., :3], vectors)
    return vectors + q[..., 3:] * twice + np.cross(q[..., :3], twice)


def exp(rotation_vector: Array) -> Array:
    half = norm(rotation_vector)[..., None] / 2
    return np.concatenate([rotation_vector * np.sinc(half / np.pi) / 2, np.cos(half)], axis=-1)


def log(q: Array) -> Array:
    """The rotation vector of q. It keeps q's sign, so its angle runs up to a full turn."""
    length = norm(q[..., :3])[..., None]
    return q[..., :3] * 2 * np.arctan2(length, q[..., 3:]) / np.maximum(length, 1e-300)


def nearest_sign(q: Array, reference: Array) -> Array:
    """q or -q, whichever is nearer to the reference."""
    return np.where(np.sum(q * reference, axis=-1, keepdims=True) < 0, -q, q)


def difference(a: Array, b: Array) -> Array:
    """The rotation vector of the shortest turn from b to a."""
    return log(multiply(nearest_sign(a, b), conjugate(b)))


def angle(a: Array, b: Array) -> Array:
    """The true rotation angle between two orientations, from 0 to pi."""
    return norm(difference(a, b))


def continuous(series: Array) -> Array:
    """The same orientations, signed so that each is near the one before."""
    return series * continuing_signs(series)


def continuing_signs(series: Array) -> Array:
    """The factors (n, 1) that make it continuous."""
    flips = np.einsum("ij,ij->i", series[1:], series[:-1]) < 0
    return np.where(np.logical_xor.accumulate(np.append(False, flips)), -1.0, 1.0)[:, None]
