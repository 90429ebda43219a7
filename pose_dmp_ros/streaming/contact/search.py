"""Search sideways for a hole, on a spiral that the arm itself has to draw.

Friction holds a soft arm millimetres behind its target, which is more than a hole's room. So the
target also gets what the arm lacks of the spiral, and what it lacked on the way here.
"""

from math import cos, hypot, sin, tau

from ...geometry.pose import Floats
from ..vectors import ZERO, across, capped, dot, minus, plus, scaled

_PITCH = 0.0007  # m for each turn
_SPEED = 0.014  # m/s along the spiral
_FASTEST_TURN = 1.2 * tau  # rad/s
_PASSES = 3  # outwards, inwards and outwards again
_HOLD = 2500.0  # N/m with which the arm is kept on the spiral
_MOST_GAIN = 4.0
_DAMPING = 0.06  # s
_CATCHING_UP = 2.0  # 1/s
_MOST_FORCE = 10.0  # N


class Search:
    def __init__(self, arm: Floats, direction: Floats, radius: float, stiffness: float) -> None:
        least = min(range(3), key=lambda axis: abs(direction[axis]))
        first = across([float(axis == least) for axis in range(3)], direction)
        (a, b, c), (x, y, z) = direction, scaled(first, 1 / hypot(*first))
        self._axes = (x, y, z), (b * z - c * y, c * x - a * z, a * y - b * x)
        self._centre, self._radius = arm, radius
        self._gain = min(max(_HOLD / stiffness - 1, 0.0), _MOST_GAIN)
        self._most = _MOST_FORCE / stiffness
        self._angle, self._lacked, self._offset = 0.0, ZERO, ZERO
        self.exhausted = False

    def step(self, arm: Floats, velocity: Floats, dt: float) -> Floats:
        """How far to shift the target."""
        passes, share = divmod(_PITCH * self._angle / tau / self._radius, 1.0)
        radius = self._radius * (1 - share if passes % 2 else share)
        self.exhausted = passes >= _PASSES
        turning = min(_SPEED / (radius + 1e-9), _FASTEST_TURN)
        self._angle += turning * dt
        (first, second), c, s = self._axes, cos(self._angle), sin(self._angle)
        outwards, onwards = plus(scaled(first, c), second, s), plus(scaled(first, -s), second, c)
        way = minus(arm, self._centre)
        # In axes that turn with the spiral, friction and lag are steady, and so can be made up.
        lack = radius - dot(way, outwards), -dot(way, onwards), 0.0
        rate = _CATCHING_UP * (1 + self._gain)
        self._lacked = capped(plus(self._lacked, lack, rate * dt), self._most)
        slip = -dot(velocity, outwards), radius * turning - dot(velocity, onwards), 0.0
        out, on, _ = capped(plus(self._lacked, plus(lack, slip, _DAMPING), self._gain), self._most)
        offset = plus(scaled(outwards, radius + out), onwards, on)
        step = scaled(minus(offset, self._offset), dt / (dt + 0.01))
        self._offset = plus(self._offset, step)
        return step
