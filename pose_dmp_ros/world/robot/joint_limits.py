"""What one joint may do, in plain floats, for the check of a plan and for the merger alike."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from itertools import cycle
from math import inf, sqrt

from ...errors import PoseDmpError
from ..limits import JOINT_RATES, Limits

_USUAL_BOUNDS = (2.0, 10.0, 1000.0)  # rad/s, rad/s^2, rad/s^3, where nothing else is said
_CREEP = 0.02  # of the speed limit; at a stop it is the range that decides, not the speed


@dataclass(frozen=True)
class Slowdown:
    """Towards a stop, the speed limit falls to sqrt(2 x deceleration x the way left) - offset."""

    lower: float
    upper: float
    deceleration: float
    speed_offset: float


@dataclass(frozen=True)
class NearStops:
    """The parameters that give each joint its `Slowdown`, from the base to the tip."""

    lower: tuple[float, ...] = ()
    upper: tuple[float, ...] = ()
    deceleration: tuple[float, ...] = ()
    speed_offset: tuple[float, ...] = ()

    def __post_init__(self) -> None:
        counts = {field.name: len(getattr(self, field.name)) for field in fields(self)}
        if len(set(counts.values())) > 1:
            raise PoseDmpError(f"arm.near_stops needs lists of one length, but has {counts}")
        for index, each in enumerate(self.slowdowns):
            if not (each.lower < each.upper and each.deceleration > 0):
                raise PoseDmpError(
                    f"arm.near_stops needs a lower below the upper, and a deceleration above 0; "
                    f"entry {index} has {each.lower:g}, {each.upper:g} and {each.deceleration:g}"
                )

    @property
    def slowdowns(self) -> list[Slowdown]:
        return list(map(Slowdown, self.lower, self.upper, self.deceleration, self.speed_offset))


@dataclass(frozen=True)
class JointLimit:
    name: str
    unit: str  # rad or m
    scale: float  # the units that weigh as much as a radian
    lower: float  # the range that may be used
    upper: float
    max_speed: float
    slowdown: Slowdown | None = None
    max_acceleration: float = inf
    max_jerk: float = inf

    @property
    def bounds(self) -> tuple[float, float, float]:
        return self.max_speed, self.max_acceleration, self.max_jerk

    def speed_limit(self, position: float, upwards: bool) -> float:
        if (near := self.slowdown) is None:
            return self.max_speed
        way = near.upper - position if upwards else position - near.lower
        speed = sqrt(2 * near.deceleration * max(way, 0.0)) - near.speed_offset
        return min(max(speed, _CREEP * min(self.max_speed, 5.0)), self.max_speed)


def commanded_limits(joints: Sequence[JointLimit], limits: Limits) -> tuple[JointLimit, ...]:
    """With the most speed, acceleration and jerk that each joint may be commanded."""
    columns = []
    for order, name in enumerate(JOINT_RATES):
        given, own = getattr(limits, name), [joint.bounds[order] for joint in joints]
        if len(given) not in (0, 1, len(joints)):
            raise PoseDmpError(
                f"limits.{name} has {len(given)} values; give one for all joints, or one for each "
                f"of {', '.join(joint.name for joint in joints)}"
            )
        if given:
            columns.append(list(map(min, own, cycle(given))))
        else:
            usual = [_USUAL_BOUNDS[order] * joint.scale for joint in joints]
            columns.append([a if a < inf else b for a, b in zip(own, usual, strict=True)])
    return tuple(
        replace(joint, max_speed=speed, max_acceleration=acceleration, max_jerk=jerk)
        for joint, speed, acceleration, jerk in zip(joints, *columns, strict=True)
    )
