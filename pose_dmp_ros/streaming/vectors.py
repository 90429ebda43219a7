"""Three floats at a time, for the loop: numpy is slower at this size."""

from math import atan2, cos, hypot, sin

from ..geometry.pose import Floats

ZERO: Floats = (0.0, 0.0, 0.0)


def plus(a: Floats, b: Floats, factor: float = 1.0) -> Floats:
    return a[0] + factor * b[0], a[1] + factor * b[1], a[2] + factor * b[2]


def minus(a: Floats, b: Floats) -> Floats:
    return a[0] - b[0], a[1] - b[1], a[2] - b[2]


def scaled(a: Floats, factor: float) -> Floats:
    return factor * a[0], factor * a[1], factor * a[2]


def dot(a: Floats, b: Floats) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


def capped(a: Floats, most: float) -> Floats:
    length = hypot(*a)
    return a if length <= most else scaled(a, most / length)


def turn_between(a: Floats, b: Floats) -> Floats:
    """The rotation vector that takes the orientation of pose b to that of pose a."""
    ax, ay, az, aw = a[3:]
    bx, by, bz, bw = b[3:]
    axis = (
        bw * ax - aw * bx + by * az - bz * ay,
        bw * ay - aw * by + bz * ax - bx * az,
        bw * az - aw * bz + bx * ay - by * ax,
    )
    sine, cosine = hypot(*axis), ax * bx + ay * by + az * bz + aw * bw
    if sine == 0:
        return ZERO
    return scaled(axis, (2 if cosine >= 0 else -2) * atan2(sine, abs(cosine)) / sine)


def displaced(pose: Floats, shift: Floats, turn: Floats) -> Floats:
    """The pose, translated and turned in the base frame."""
    px, py, pz, x, y, z, w = pose
    if angle := hypot(*turn):
        (a, b, c), d = scaled(turn, sin(angle / 2) / angle), cos(angle / 2)
        x, y, z, w = (
            d * x + w * a + b * z - c * y,
            d * y + w * b + c * x - a * z,
            d * z + w * c + a * y - b * x,
            d * w - a * x - b * y - c * z,
        )
    return px + shift[0], py + shift[1], pz + shift[2], x, y, z, w


def rotated(pose: Floats, vector: Floats) -> Floats:
    """From the pose's axes to those of the base."""
    (x, y, z, w), (a, b, c) = pose[3:], vector
    u, v, t = 2 * (y * c - z * b), 2 * (z * a - x * c), 2 * (x * b - y * a)
    return a + w * u + y * t - z * v, b + w * v + z * u - x * t, c + w * t + x * v - y * u


def composed(a: Floats, b: Floats) -> Floats:
    """The pose b, which is given in the pose a, in the base."""
    (x, y, z, w), (i, j, k, r) = a[3:], b[3:]
    return (
        *plus(a, rotated(a, b[:3])),
        w * i + r * x + y * k - z * j,
        w * j + r * y + z * i - x * k,
        w * k + r * z + x * j - y * i,
        w * r - x * i - y * j - z * k,
    )


def inverted(pose: Floats) -> Floats:
    turn = (-pose[3], -pose[4], -pose[5], pose[6])
    return (*rotated((*ZERO, *turn), scaled(pose, -1)), *turn)


def across(a: Floats, direction: Floats) -> Floats:
    """Without its part along a unit vector."""
    return plus(a, direction, -dot(a, direction))
