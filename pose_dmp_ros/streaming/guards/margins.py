"""Whether a stream can still keep its speed limit and its box, and the braking that would.

Time counts in ticks here, so a velocity is the last step, and an acceleration its last change.
`bounds` are those on speed, acceleration and jerk. Both tests count on more of them than a plan
may use, so a plan that keeps the limits passes, however near it comes.
"""

from math import dist, hypot, sqrt
from typing import NamedTuple

from ...geometry.pose import Floats
from ..vectors import ZERO, dot, plus

COUNTED_ON = 0.97  # of the acceleration and the jerk; braking has the rest in reserve

_HALVINGS = 7
_TOUCH = 1e-9  # m

Walls = list[tuple[float, float]]  # on each axis, the way to the lower wall and to the upper one


class Escape(NamedTuple):
    """To stay in the box, change the acceleration evenly to this one, and hold it."""

    acceleration: Floats
    ticks: float
    possible: bool


def keeps_speed(velocity: Floats, acceleration: Floats, bounds: Floats) -> bool:
    """Whether the speed can level off below its limit."""
    speed, size, jerk = hypot(*velocity), hypot(*acceleration), COUNTED_ON * bounds[2]
    gain = dot(velocity, acceleration) / speed if speed else 0.0
    if speed > bounds[0]:
        return False
    if gain <= 0 or hypot(*plus(velocity, acceleration, size / (2 * jerk))) <= bounds[0]:
        return True
    # Or take back only the gain. In a curve, the acceleration across the way keeps adding to it.
    jerk -= (size * size - gain * gain) / speed
    return jerk > 0 and speed + gain * (gain / (2 * jerk) - 0.4) <= bounds[0]


def escape(velocity: Floats, acceleration: Floats, walls: Walls, bounds: Floats) -> Escape:
    """The longer the change takes, the harder the braking has to be, and the less the jerk."""
    most, jerk = COUNTED_ON * bounds[1], COUNTED_ON * bounds[2]
    short, long = 0.0, 2 * bounds[1] / jerk
    best, ticks = Escape(ZERO, 0.0, False), long
    for _ in range(_HALVINGS + 1):
        needed = list(map(_away, velocity, acceleration, walls, (ticks,) * 3))
        if hypot(*needed) > most:
            long = ticks
        elif dist(needed, acceleration) <= jerk * ticks:
            return Escape(needed, ticks, True)
        else:
            short, best = ticks, Escape(needed, ticks, False)
        ticks = (short + long) / 2
    return best if short else Escape(needed, ticks, False)


def longest_stop(bounds: Floats) -> float:
    """No wall that is further away than this can matter yet."""
    speed, acceleration, jerk = bounds
    return speed * (speed / acceleration + 2 * acceleration / jerk + 2)


def _away(step: float, change: float, walls: tuple[float, float], ticks: float) -> float:
    up = _least_braking(step, change, walls[1], ticks)
    down = _least_braking(-step, -change, walls[0], ticks)
    return down if down > up else -up


def _least_braking(step: float, change: float, room: float, ticks: float) -> float:
    """With which an axis turns round within `room`, if it takes `ticks` to build up."""
    if step <= 0 and change <= 0:
        return 0.0
    # The acceleration is that of a tick ago, so go back to then.
    speed, room = step - change / 2, room + 0.9 * max(step, 0.0) if room > 0 else _TOUCH
    coasting = speed + change * ticks / 2
    if coasting > 0:
        left = room - ticks * (speed / 2 + change * ticks / 12)
        root = sqrt(left * left + (coasting * ticks) ** 2 / 12)
        braking = 12 * (root - left) / (ticks * ticks)
        if braking * ticks <= 2 * coasting:
            return braking
    # It has to turn while the braking still builds up.
    square = 4 * speed * speed + 6 * change * room
    if square <= 0 or (twice := 2 * speed + sqrt(square)) <= 0 or ticks * twice <= 6 * room:
        return 0.0
    turn = 6 * room / twice
    return max(2 * ticks * (speed + change * turn) / (turn * turn) - change, 0.0)
