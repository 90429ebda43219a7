"""Push the setpoint ahead by lead time x velocity, for controllers that take no twist.

Such a controller trails by D/K seconds. The velocity is low-pass filtered first, since adding it
as it is would turn each step in jerk into a step in acceleration.
"""

from dataclasses import replace
from math import exp, hypot

from ..geometry.pose import Floats
from ..planning.integrator import REST
from ..planning.limits import Limits
from ..planning.spring import add, move

_SMOOTHING = 1 / 3  # the filter's time constant, in lead times
_TURN_MARGIN = 0.9  # turns do not commute, which adds small cross terms


class Lead:
    def __init__(self, lead_time: float, dt: float) -> None:
        self._lead_time, self._dt = lead_time, dt
        self._gain = (1 - exp(-dt / (_SMOOTHING * lead_time))) / dt
        self._velocity = self._acceleration = REST

    @property
    def settled(self) -> bool:
        return self._lead_time * hypot(*self._acceleration) <= self._dt**2

    def ahead(self, pose: Floats, twist: Floats) -> tuple[Floats, Floats]:
        self._acceleration = add(REST, add(twist, self._velocity, -1.0), self._gain)
        self._velocity = add(self._velocity, self._acceleration, self._dt)
        lead_time = self._lead_time
        return move(pose, self._velocity, lead_time), add(twist, self._acceleration, lead_time)


def limits_before_lead(limits: Limits, lead_time: float) -> Limits:
    """The limits for a plan, such that it keeps to `limits` with the lead added.

    The lead adds at most lead x A to the speed, lead x J to the acceleration, and
    2 J / _SMOOTHING to the jerk.
    """
    if lead_time == 0:
        return limits
    reduced = {}
    for part, (kind, margin) in enumerate((("linear", 1.0), ("angular", _TURN_MARGIN))):
        speed, acceleration, jerk = (margin * row[part] for row in limits.bounds)
        jerk = min(jerk / (1 + 2 / _SMOOTHING), acceleration / (2 * lead_time))
        acceleration = min(acceleration - lead_time * jerk, speed / (3 * lead_time))
        reduced[f"{kind}_speed"] = speed - lead_time * acceleration
        reduced[f"{kind}_acceleration"] = acceleration
        reduced[f"{kind}_jerk"] = jerk
    reach = lead_time * reduced["linear_speed"]
    return replace(
        limits,
        workspace_min=tuple(value + reach for value in limits.workspace_min),
        workspace_max=tuple(value - reach for value in limits.workspace_max),
        **reduced,
    )
