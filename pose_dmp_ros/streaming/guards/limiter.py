"""Follow any reference pose as closely as the limits allow, and exactly while it keeps to them.

The state can always come to rest within the limits and the box, by a known fallback. Each step
goes as far from that fallback towards the wanted acceleration as keeps this true.
"""

from math import copysign, hypot, inf, sqrt

from ...geometry.pose import Floats
from ...geometry.trajectory import Setpoint
from ...planning.rollout.integrator import REST
from ...planning.rollout.spring import move
from ...world.limits import Limits
from ..vectors import ZERO, capped, dot, minus, plus, scaled, turn_between

_LIMIT_MARGIN = 0.999
_BRAKING_SHARE = 0.57  # of the acceleration, on each of three axes at once
_FASTEST_RESPONSE = 30.0  # 1/s
_LAST_JOLT = 0.02  # of the jerk limit, when the stream ends
_QUIET_STEPS = 2  # at the start, so that no jerk adds to that of the end before it
_NEAR = 1e-5  # m or rad
_WALL_MARGIN = 1e-9  # m, for rounding

Bounds = list[tuple[float, float]]


class Limiter:
    def __init__(self, start: Floats, limits: Limits, dt: float) -> None:
        self._pose = self._reference = start
        self._limits, self._dt = limits, dt
        self._quiet = _QUIET_STEPS
        linear, angular = zip(*limits.bounds, strict=True)
        self._linear, self._angular = _Part(linear, dt), _Part(angular, dt)

    @property
    def settled(self) -> bool:
        """Whether it is on the reference, and the stream could end here."""
        return not self._quiet and self._linear.settled and self._angular.settled

    def follow(self, reference: Floats) -> Setpoint:
        pose, before = self._pose, self._reference
        if self._quiet:
            self._quiet -= 1
            return Setpoint(pose, REST)
        self._reference = reference = in_workspace(reference, self._limits)
        low, high = self._limits.workspace_min, self._limits.workspace_max
        walls = [
            (low[i] + _WALL_MARGIN - pose[i], high[i] - _WALL_MARGIN - pose[i]) for i in range(3)
        ]
        twist = (
            *self._linear.follow(minus(before, pose), minus(reference, before), walls),
            *self._angular.follow(turn_between(before, pose), turn_between(reference, before), []),
        )
        self._pose = move(pose, twist, self._dt)
        return Setpoint(self._pose, twist)


def in_workspace(pose: Floats, limits: Limits) -> Floats:
    (x, y, z), (a, b, c) = limits.workspace_min, limits.workspace_max
    if x <= pose[0] <= a and y <= pose[1] <= b and z <= pose[2] <= c:
        return pose
    return min(max(pose[0], x), a), min(max(pose[1], y), b), min(max(pose[2], z), c), *pose[3:]


class _Part:
    """Translation or rotation.

    The velocity trails `drift` = velocity + lag x acceleration as a first-order lag, so it keeps
    any bound that the drift keeps. The lag is long enough for the jerk to allow the fallback.
    """

    def __init__(self, bounds: Floats, dt: float) -> None:
        self._most_speed, self._most_acceleration, jerk = scaled(bounds, _LIMIT_MARGIN)
        self._dt, self._most_change = dt, jerk * dt
        self._braking = _BRAKING_SHARE * self._most_acceleration
        self._lag = 2 * self._most_acceleration / jerk
        self._response = min(1.5 / self._lag, _FASTEST_RESPONSE)
        self._velocity = self._acceleration = self._reference_velocity = ZERO
        self.settled = False

    def follow(self, error: Floats, reference_step: Floats, walls: Bounds) -> Floats:
        """The next velocity. `walls` says how far the box reaches from here, on each axis."""
        dt, velocity, acceleration = self._dt, self._velocity, self._acceleration
        span = self._lag + dt
        drift = plus(velocity, acceleration, self._lag)
        wanted = plus(velocity, self._wanted_acceleration(error, reference_step), span)
        wanted = capped(wanted, self._most_speed)
        fallback: Floats = drift
        if walls:
            wanted, fallback = self._off_the_walls(wanted, drift, walls)
        safe, wish = (scaled(minus(each, velocity), 1 / span) for each in (fallback, wanted))
        way = minus(wish, safe)
        share = min(
            _share_within(minus(safe, acceleration), way, self._most_change),
            _share_within(safe, way, self._most_acceleration),
        )
        self._acceleration = plus(safe, way, share)
        self._velocity = plus(velocity, self._acceleration, dt)
        self.settled = (
            hypot(*self._velocity) <= _LAST_JOLT * self._most_change * dt
            and hypot(*self._acceleration) <= _LAST_JOLT * self._most_change
            and hypot(*error) + hypot(*reference_step) <= _NEAR
        )
        return self._velocity

    def _wanted_acceleration(self, error: Floats, reference_step: Floats) -> Floats:
        before = self._reference_velocity
        self._reference_velocity = scaled(reference_step, 1 / self._dt)
        # No faster than can be braked in time, or a large error would swing.
        gain = min(
            self._response / 4, sqrt(0.5 * self._most_acceleration / (hypot(*error) + 1e-12))
        )
        correction = scaled(minus(plus(before, error, gain), self._velocity), self._response)
        total = plus(correction, minus(self._reference_velocity, before), 1 / self._dt)
        return capped(total, self._most_acceleration)

    def _off_the_walls(self, wanted: Floats, drift: Floats, walls: Bounds) -> tuple[Floats, Floats]:
        """The wanted drift, slowed on each axis so as to stop in the box; and the fallback."""
        step = self._braking * self._dt
        allowed, fallback = [], []
        for wish, now, speed, (low, high) in zip(wanted, drift, self._velocity, walls, strict=True):
            coasting = speed * self._lag
            least, most = -self._stoppable(coasting - low), self._stoppable(high - coasting)
            allowed.append(min(max(wish, least), most))
            fallback.append(now - copysign(min(abs(now), step), now))
        return allowed, fallback

    def _stoppable(self, way: float) -> float:
        """The fastest drift that whole steps of braking bring to zero within `way`."""
        if way <= 0:
            return 0.0
        step = self._braking * self._dt
        return sqrt(step * step + 2 * self._braking * way) - step


def _share_within(start: Floats, way: Floats, radius: float) -> float:
    """The largest share from 0 to 1 for which |start + share x way| is within the radius."""
    squared, along = dot(way, way), dot(start, way)
    room = max(radius * radius - dot(start, start), 0.0)
    return min((sqrt(along * along + squared * room) - along) / squared if squared else inf, 1.0)
