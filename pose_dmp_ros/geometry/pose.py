"""Poses as seven numbers (x, y, z, qx, qy, qz, qw) and twists as six, in the base frame."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from ..errors import PoseDmpError
from . import quaternion
from .quaternion import UNIT_TOLERANCE, Array

Floats = Sequence[float]

IDENTITY = np.array([0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 1.0])
_SQUARED_SIZES = np.repeat([[1.0, 0.0], [0.0, 4.0]], [3, 4], axis=0)  # quaternions hold half angles
_CROSS = np.cross(np.eye(3), np.eye(3)[:, None]).reshape(3, 9)  # a vector to its cross matrix
METRES = np.array([1.0, 0.2])  # what a metre and a radian count for, where one number must do
LARGEST_VALUE = 1e6  # far beyond any arm, and far from overflow


def checked_numbers(name: str, values: ArrayLike, count: int) -> Array:
    try:
        numbers = np.array(values, dtype=float)
    except (TypeError, ValueError) as error:
        raise PoseDmpError(f"{name} is {values!r}; it must be {count} numbers") from error
    if numbers.shape != (count,) or not (np.abs(numbers) <= LARGEST_VALUE).all():
        raise PoseDmpError(
            f"{name} is {numbers.tolist()}; it must be {count} finite numbers "
            f"within +-{LARGEST_VALUE:g}"
        )
    return numbers


def checked_pose(name: str, values: ArrayLike) -> Array:
    pose = checked_numbers(name, values, 7)
    length = quaternion.norm(pose[3:])
    if abs(length - 1) > UNIT_TOLERANCE:
        raise PoseDmpError(f"{name} has the quaternion {pose[3:].tolist()}; it must have norm 1")
    pose[3:] /= length
    return pose


def pose_or_position(name: str, values: ArrayLike) -> Array:
    """As files give a pose: seven numbers, or three for no rotation."""
    if isinstance(values, Sequence) and len(values) == 3:
        return np.append(checked_numbers(name, values, 3), IDENTITY[3:])
    return checked_pose(name, values)


def normalized(poses: Array) -> Array:
    return np.concatenate([poses[..., :3], quaternion.normalize(poses[..., 3:])], axis=-1)


def difference(a: Array, b: Array) -> Array:
    """The translation and rotation vector that take pose b to pose a."""
    turn = quaternion.difference(a[..., 3:], b[..., 3:])
    return np.concatenate([a[..., :3] - b[..., :3], turn], axis=-1)


def moved(poses: Array, change: Array) -> Array:
    """The inverse of `difference`: poses translated and turned by six numbers."""
    turned = quaternion.multiply(quaternion.exp(change[..., 3:]), poses[..., 3:])
    return np.concatenate([poses[..., :3] + change[..., :3], turned], axis=-1)


def compose(a: Array, b: Array) -> Array:
    """Pose b, which is given in the frame whose pose is a."""
    positions = a[..., :3] + quaternion.rotate(a[..., 3:], b[..., :3])
    return np.concatenate([positions, quaternion.multiply(a[..., 3:], b[..., 3:])], axis=-1)


def inverse(poses: Array) -> Array:
    turn = quaternion.conjugate(poses[..., 3:])
    return np.concatenate([-quaternion.rotate(turn, poses[..., :3]), turn], axis=-1)


def rate_from_twist(pose: Array, twist: Array) -> Array:
    """The time derivative of the seven numbers."""
    spin = np.append(twist[3:] / 2, 0.0)
    return np.concatenate([twist[:3], quaternion.multiply(spin, pose[3:])])


def sizes(vectors: Array) -> Array:
    """The norms of the linear and the angular half of twists or differences: (..., 2)."""
    return quaternion.norm(vectors.reshape(*vectors.shape[:-1], 2, 3))


def rate_sizes(rates: Array) -> Array:
    """As `sizes`, for small changes or derivatives of the seven numbers."""
    return np.sqrt(np.square(rates) @ _SQUARED_SIZES)


def distance(a: Floats, b: Floats) -> tuple[float, float]:
    """Metres and radians between two poses, in plain floats for the 1 kHz loop."""
    ax, ay, az, aqx, aqy, aqz, aqw = a
    bx, by, bz, bqx, bqy, bqz, bqw = b
    sine = math.hypot(aqx - bqx, aqy - bqy, aqz - bqz, aqw - bqw) / 2.0
    angle = math.tau if sine > 1.0 else 4.0 * math.asin(sine)
    return math.hypot(ax - bx, ay - by, az - bz), math.tau - angle if angle > math.pi else angle


def near(a: Array, b: Array, most: tuple[float, float]) -> bool:
    """Whether two poses are within these m and rad."""
    metres, radians = distance(a.tolist(), b.tolist())
    return metres <= most[0] and radians <= most[1]


def pose_from_rpy(position: ArrayLike = (0, 0, 0), rpy: ArrayLike = (0, 0, 0)) -> Array:
    """Roll, pitch and yaw are about the fixed x, y and z, as in a URDF."""
    roll, pitch, yaw = quaternion.exp(np.diag(np.asarray(rpy, dtype=float)))
    return np.append(position, quaternion.multiply(yaw, quaternion.multiply(pitch, roll)))


def rpy_of(pose: Array) -> Array:
    x, y, z = quaternion.rotate(pose[3:], np.eye(3))
    yaw = math.atan2(x[1], x[0])
    # Taken after the yaw, so that it also holds where the pitch is a right angle.
    side = np.array([-math.sin(yaw), math.cos(yaw), 0.0])
    roll, pitch = math.atan2(-z @ side, y @ side), math.atan2(-x[2], math.hypot(x[0], x[1]))
    return np.array([roll, pitch, yaw])


def matrix_of(poses: Array) -> Array:
    """(..., 4, 4) for (..., 7)."""
    matrices = np.zeros((*poses.shape[:-1], 4, 4))
    vector, w = poses[..., 3:6], poses[..., 6, None, None]
    cross = (vector @ _CROSS).reshape(*poses.shape[:-1], 3, 3)
    matrices[..., :3, :3] = np.eye(3) + 2 * (w * cross + cross @ cross)
    matrices[..., :3, 3], matrices[..., 3, 3] = poses[..., :3], 1.0
    return matrices
