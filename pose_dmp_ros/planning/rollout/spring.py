"""One step of the pose spring, in plain floats: numpy is six times slower at this size.

A pose is seven floats and a twist six. A *target* is the attractor's pose, twist and acceleration.
"""

from math import sqrt

from ...geometry.pose import Floats

Target = tuple[Floats, Floats, Floats]


def target_at(piece: list[list[float]], t: float) -> Target:
    """Read one piece of a path, given as six coefficients for each of the seven numbers."""
    # Floats throughout, and a plain loop: Python is quicker at both.
    t1, t2, t3, t4, t5, t6 = 2.0 * t, 1.5 * t, t * 4.0 / 3.0, 1.25 * t, 3.0 * t, t * 5.0 / 3.0
    read = []
    for a, b, c, d, e, f in piece:
        value = a + t * (b + t * (c + t * (d + t * (e + t * f))))
        rate = b + t1 * (c + t2 * (d + t3 * (e + t4 * f)))
        read.append((value, rate, 2.0 * (c + t5 * (d + t1 * (e + t6 * f)))))
    px, py, pz, qx, qy, qz, qw = read
    (x, dx, ddx), (y, dy, ddy), (z, dz, ddz), (w, dw, ddw) = qx, qy, qz, qw
    # For a quaternion r of any norm, omega = 2 vec(r' conj(r)) / |r|^2.
    squared = x * x + y * y + z * z + w * w
    scale, length = 2.0 / squared, sqrt(squared)
    wx = scale * (w * dx - dw * x + y * dz - z * dy)
    wy = scale * (w * dy - dw * y + z * dx - x * dz)
    wz = scale * (w * dz - dw * z + x * dy - y * dx)
    growth = x * dx + y * dy + z * dz + w * dw
    return (
        (px[0], py[0], pz[0], x / length, y / length, z / length, w / length),
        (px[1], py[1], pz[1], wx, wy, wz),
        (
            px[2],
            py[2],
            pz[2],
            scale * (w * ddx - ddw * x + y * ddz - z * ddy - growth * wx),
            scale * (w * ddy - ddw * y + z * ddx - x * ddz - growth * wy),
            scale * (w * ddz - ddw * z + x * ddy - y * ddx - growth * wz),
        ),
    )


def acceleration(pose: Floats, twist: Floats, target: Target, frequency: float) -> Floats:
    """v' = K e(m, y) + D (u - v) + a for the target (m, u, a), with K = frequency^2."""
    k, d = frequency * frequency, 2.0 * frequency
    px, py, pz, x, y, z, w = pose
    vx, vy, vz, wx, wy, wz = twist
    (mx, my, mz, gx, gy, gz, gw), (u0, u1, u2, u3, u4, u5), (a0, a1, a2, a3, a4, a5) = target
    # The vector part of m conj(q) is half the angle; doubled, both springs are critically damped.
    k2 = 2.0 * k
    return (
        a0 + k * (mx - px) + d * (u0 - vx),
        a1 + k * (my - py) + d * (u1 - vy),
        a2 + k * (mz - pz) + d * (u2 - vz),
        a3 + k2 * (w * gx - gw * x + y * gz - z * gy) + d * (u3 - wx),
        a4 + k2 * (w * gy - gw * y + z * gx - x * gz) + d * (u4 - wy),
        a5 + k2 * (w * gz - gw * z + x * gy - y * gx) + d * (u5 - wz),
    )


def move(pose: Floats, twist: Floats, dt: float) -> Floats:
    """The pose after a short time at a constant twist."""
    px, py, pz, x, y, z, w = pose
    vx, vy, vz, wx, wy, wz = twist
    # Exp(r) is (tan(|r|/2) r/|r|, 1), normalised; two terms of the series are enough.
    h = dt * (0.5 + dt * dt * (wx * wx + wy * wy + wz * wz) / 24.0)
    x, y, z, w = (
        x + h * (w * wx + wy * z - wz * y),
        y + h * (w * wy + wz * x - wx * z),
        z + h * (w * wz + wx * y - wy * x),
        w - h * (wx * x + wy * y + wz * z),
    )
    n = sqrt(x * x + y * y + z * z + w * w)
    return px + vx * dt, py + vy * dt, pz + vz * dt, x / n, y / n, z / n, w / n


def add(a: Floats, b: Floats, factor: float) -> Floats:
    """a + factor b, for six floats."""
    a0, a1, a2, a3, a4, a5 = a
    b0, b1, b2, b3, b4, b5 = b
    f = factor
    return a0 + f * b0, a1 + f * b1, a2 + f * b2, a3 + f * b3, a4 + f * b4, a5 + f * b5
