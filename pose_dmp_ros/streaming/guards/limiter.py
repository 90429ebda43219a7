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
        spin = self._angular.follow(turn_between(before, pose), turn_between(reference, before))
        twist = *self._velocity_for(reference), *spin
        self._pose = move(pose, twist, self._dt)
        return Setpoint(self._pose, twist)

    def follow_position(self, reference: Floats, twist: Floats) -> Setpoint:
        """Much cheaper, for a reference whose orientation keeps to the limits by itself."""
        if self._quiet:
            self._quiet -= 1
            vx, vy, vz = ZERO
        else:
            vx, vy, vz = self._velocity_for(reference)
        pose, dt, (_, _, _, qx, qy, qz, qw) = self._pose, self._dt, reference
        self._pose = pose[0] + vx * dt, pose[1] + vy * dt, pose[2] + vz * dt, qx, qy, qz, qw
        return Setpoint(self._pose, (vx, vy, vz, twist[3], twist[4], twist[5]))

    def _velocity_for(self, reference: Floats) -> Floats:
        pose, before, limits = self._pose, self._reference, self._limits
        self._reference = reference = in_workspace(reference, limits)
        room = *minus(pose, limits.workspace_min), *minus(limits.workspace_max, pose)
        return self._linear.follow(minus(before, pose), minus(reference, before), room)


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
        self._velocity = self._acceleration = ZERO
        self._error = self._reference_step = ZERO

    @property
    def settled(self) -> bool:
        return (
            hypot(*self._velocity) <= _LAST_JOLT * self._most_change * self._dt
            and hypot(*self._acceleration) <= _LAST_JOLT * self._most_change
            and hypot(*self._error) + hypot(*self._reference_step) <= _NEAR
        )

    def follow(self, error: Floats, reference_step: Floats, room: Floats = ()) -> Floats:
        """The next velocity. `room` is the way to the box's three lower and three upper walls.

        Written out as far as no limit is near, since every tick comes here.
        """
        dt, most, response = self._dt, self._most_acceleration, self._response
        (ex, ey, ez), (sx, sy, sz), (bx, by, bz) = error, reference_step, self._reference_step
        (vx, vy, vz), (ox, oy, oz) = self._velocity, self._acceleration
        self._error, self._reference_step = error, reference_step
        # No faster than can be braked in time, or a large error would swing.
        gain = min(response / 4, sqrt(0.5 * most / (hypot(ex, ey, ez) + 1e-12)))
        ax = (bx / dt + gain * ex - vx) * response + (sx - bx) / dt / dt
        ay = (by / dt + gain * ey - vy) * response + (sy - by) / dt / dt
        az = (bz / dt + gain * ez - vz) * response + (sz - bz) / dt / dt
        span = self._lag + dt
        drift = hypot(vx + ax * span, vy + ay * span, vz + az * span)
        stop = hypot(vx, vy, vz) * self._lag + drift * (dt + drift / (2 * self._braking))
        if (
            hypot(ax - ox, ay - oy, az - oz) > self._most_change
            or hypot(ax, ay, az) > most
            or drift > self._most_speed
            or (room and min(room) < stop + _WALL_MARGIN)
        ):
            ax, ay, az = self._allowed(capped((ax, ay, az), most), room)
        self._acceleration = ax, ay, az
        self._velocity = vx + ax * dt, vy + ay * dt, vz + az * dt
        return self._velocity

    def _allowed(self, wish: Floats, room: Floats) -> Floats:
        """The acceleration that is nearest to the wish, on the way from the fallback."""
        velocity, acceleration, span = self._velocity, self._acceleration, self._lag + self._dt
        drift = fallback = plus(velocity, acceleration, self._lag)
        wanted = capped(plus(velocity, wish, span), self._most_speed)
        if room:
            walls = [(_WALL_MARGIN - room[i], room[3 + i] - _WALL_MARGIN) for i in range(3)]
            wanted, fallback = self._off_the_walls(wanted, drift, walls)
        safe, wish = (scaled(minus(each, velocity), 1 / span) for each in (fallback, wanted))
        way = minus(wish, safe)
        share = min(
            _share_within(minus(safe, acceleration), way, self._most_change),
            _share_within(safe, way, self._most_acceleration),
        )
        return plus(safe, way, share)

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
