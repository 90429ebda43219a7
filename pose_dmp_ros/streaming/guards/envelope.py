"""The last check of every setpoint, which takes no plan's word for anything.

A setpoint passes untouched if it keeps the limits and the box, and leaves room to brake within
them. In place of one that does not, the envelope brakes by itself.
"""

from math import hypot, isfinite

from ...faults import Code, Fault
from ...geometry.pose import Floats
from ...geometry.trajectory import Setpoint
from ...world.limits import UNITS, Limits
from ..playback.headroom import landing_rate
from ..vectors import capped, displaced, dot, minus, plus, scaled, turn_between
from .margins import COUNTED_ON, Escape, Walls, escape, keeps_speed, longest_stop

WALL_SLACK = 1e-6  # m; a plan is checked at other time steps than it is streamed at

_ADMITTED = 0.9995  # of the limits, since a turn is measured by its chord
_BRAKING = 0.999  # of that
_LANDING = 0.6  # of the jerk limit, as the braking fades
_JUMP = 1.5  # of the speed limits; no plan gets there within a tick
_SHORT = 1e-5  # m
_STANDING = 1e-4  # of what the jerk limit allows a tick


class Envelope:
    """It counts time in ticks."""

    def __init__(self, start: Floats, limits: Limits, dt: float) -> None:
        self.moved = (0.0, 0.0)  # m and rad, by the last setpoint
        self._limits, self._dt, self._pose = limits, dt, start
        self._rates: Floats = (0.0,) * 12  # the step, the turn, and how each of them changed
        self._linear, self._angular = (
            scaled((speed * dt, acceleration * dt**2, jerk * dt**3), _ADMITTED)
            for speed, acceleration, jerk in zip(*limits.bounds, strict=True)
        )
        # Up to these speeds, and for this much more way, the margins need no look.
        self._easy = [v - 2 * a * a / j for v, a, j in (self._linear, self._angular)]
        self._clear_way = 0.0
        self._short = _SHORT + self._linear[1]  # of a wall, since it brakes in whole ticks

    def admits(self, pose: Floats) -> bool:
        """Whether this may be the next setpoint. Written out, since every tick comes here."""
        x, y, z, qx, qy, qz, qw = pose
        px, py, pz, bx, by, bz, bw = self._pose
        v0, v1, v2, w0, w1, w2, a0, a1, a2, b0, b1, b2 = self._rates
        vx, vy, vz = x - px, y - py, z - pz
        wx = 2.0 * (bw * qx - qw * bx + by * qz - bz * qy)
        wy = 2.0 * (bw * qy - qw * by + bz * qx - bx * qz)
        wz = 2.0 * (bw * qz - qw * bz + bx * qy - by * qx)
        ax, ay, az, bx, by, bz = vx - v0, vy - v1, vz - v2, wx - w0, wy - w1, wz - w2
        linear, angular, easy = self._linear, self._angular, self._easy
        metres, radians = hypot(vx, vy, vz), hypot(wx, wy, wz)
        if not (
            hypot(ax, ay, az) <= linear[1]
            and hypot(bx, by, bz) <= angular[1]
            and hypot(ax - a0, ay - a1, az - a2) <= linear[2]
            and hypot(bx - b0, by - b1, bz - b2) <= angular[2]
            and (metres <= easy[0] or keeps_speed((vx, vy, vz), (ax, ay, az), linear))
            and (radians <= easy[1] or keeps_speed((wx, wy, wz), (bx, by, bz), angular))
            and (metres < self._clear_way or self._clears(pose, (vx, vy, vz), (ax, ay, az)))
        ):
            return False
        self._clear_way -= metres
        self._pose, self.moved = pose, (metres, radians)
        self._rates = vx, vy, vz, wx, wy, wz, ax, ay, az, bx, by, bz
        return True

    @property
    def may_end(self) -> bool:
        """Whether standing still from here on keeps the limits."""
        return all(
            max(hypot(*step), hypot(*plus(step, change))) <= bounds[2]
            for step, change, bounds in self._parts()
        )

    @property
    def stands(self) -> bool:
        return all(
            hypot(*step, *change) <= _STANDING * bounds[2] for step, change, bounds in self._parts()
        )

    def objection(self, pose: Floats, twist: Floats) -> Fault:
        """Why a setpoint was not admitted."""
        steps = minus(pose, self._pose), turn_between(pose, self._pose)
        shares = {}
        for kind, step, (before, old_change, bounds) in zip(
            ("linear", "angular"), steps, self._parts(), strict=True
        ):
            change = minus(step, before)
            if not (hypot(*change) <= _JUMP * bounds[0] and isfinite(sum(pose) + sum(twist))):
                return Fault(Code.INTERNAL_ERROR, "a setpoint jumped, so it was not sent")
            shares[f"{kind}_speed"] = 0.0 if keeps_speed(step, change, bounds) else 1.0
            shares[f"{kind}_acceleration"] = hypot(*change) / bounds[1]
            shares[f"{kind}_jerk"] = hypot(*minus(change, old_change)) / bounds[2]
        name = max(shares, key=shares.__getitem__)
        if shares[name] >= 1:
            what = f"break limits.{name} of {getattr(self._limits, name):g} {UNITS[name]}"
        else:
            what = f"leave the workspace near {[round(value, 3) for value in pose[:3]]}"
        return Fault(Code.LIMIT_EXCEEDED, f"the merger braked, since the motion was to {what}")

    def brake(self) -> Setpoint:
        """The next setpoint on the quickest way to rest, which leaves the path."""
        (step, change, _), (turn, turn_change, angular) = self._parts()
        change = self._off_the_walls(step, change)
        turn_change = _braked(turn, turn_change, angular)
        step, turn = plus(step, change), plus(turn, turn_change)
        turned = scaled(turn, 1 + dot(turn, turn) / 24)  # from the chord to the angle
        self._pose, self._clear_way = displaced(self._pose, step, turned), 0.0
        self._rates = *step, *turn, *change, *turn_change
        self.moved = hypot(*step), hypot(*turn)
        return Setpoint(self._pose, tuple(value / self._dt for value in (*step, *turn)))

    def _parts(self) -> list[tuple[Floats, Floats, Floats]]:
        rates = self._rates
        return [(rates[:3], rates[6:9], self._linear), (rates[3:6], rates[9:], self._angular)]

    def _walls(self, position: Floats, slack: float) -> Walls:
        box = zip(position, self._limits.workspace_min, self._limits.workspace_max, strict=False)
        return [(at - low + slack, high - at + slack) for at, low, high in box]

    def _clears(self, position: Floats, step: Floats, change: Floats) -> bool:
        walls = self._walls(position, WALL_SLACK)
        nearest = min(map(min, walls))
        self._clear_way = nearest - longest_stop(self._linear)
        if not 0 < nearest < longest_stop(self._linear):
            return nearest > 0
        # Only what creeps up to a wall gets the slack.
        most = WALL_SLACK + self._short
        walls = [
            (below - min(-10 * v, most, below / 2), above)
            if v < 0
            else (below, above - min(10 * v, most, above / 2))
            for (below, above), v in zip(walls, step, strict=True)
        ]
        return escape(step, change, walls, self._linear).possible

    def _off_the_walls(self, step: Floats, change: Floats) -> Floats:
        """The next acceleration: straight against the way, unless a wall needs another."""
        bounds, wanted = self._linear, _braked(step, change, self._linear)

        def way_out(position: Floats, step: Floats, change: Floats) -> Escape:
            return escape(step, change, self._walls(position, -self._short), bounds)

        if way_out(plus(plus(self._pose, step), wanted), plus(step, wanted), wanted).possible:
            return wanted
        aim, ticks, _ = way_out(self._pose, step, change)
        aim = capped(scaled(aim, 1 / COUNTED_ON), _BRAKING * bounds[1])
        jerk = scaled(minus(aim, change), 1 / max(COUNTED_ON * ticks, 1.0))
        return _within_speed(step, change, jerk, bounds)


def _braked(step: Floats, change: Floats, bounds: Floats) -> Floats:
    """The next acceleration, on the way to one that lands the velocity on zero."""
    speed = hypot(*step)
    braking = min(_BRAKING * bounds[1], landing_rate(speed, _LANDING * bounds[2], 1.0))
    return _within_speed(step, change, minus(scaled(step, -braking / (speed or 1)), change), bounds)


def _within_speed(step: Floats, change: Floats, jerk: Floats, bounds: Floats) -> Floats:
    """The next acceleration: by this jerk, or else by one that levels the speed off."""
    _, most, most_jerk = scaled(bounds, _BRAKING)
    for each in (jerk, scaled(change, -1)):
        wanted = plus(change, capped(each, most_jerk))
        if keeps_speed(plus(step, wanted), wanted, bounds):
            return wanted
    return capped(plus(change, step, -most_jerk / (hypot(*step) or 1)), most)
