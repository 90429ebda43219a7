"""Watch how well the arm follows: slow down for it, and give up on it."""

from dataclasses import dataclass
from math import inf

from ...errors import PoseDmpError
from ...faults import Code, Fault, describe_gap
from ...geometry.pose import Floats, distance
from .stillness import NOISE, Stall, Stillness, within

_HELD = 0.2  # below this speed scale, the arm counts as held
_HELD_FOR = 0.1  # s without progress, until the trim leaves the arm alone
_TREND_TIME = 0.01  # s, at least, over which the error's growth is taken
_LONGEST_SETTLING = 3.0  # s that an arm within the goal tolerance gets to come to rest


@dataclass(frozen=True)
class Tolerances:
    """Distances in m and angles in rad, from the measured pose to where the arm should be."""

    slow_distance: float = 0.02
    slow_angle: float = 0.2
    abort_distance: float = 0.05
    abort_angle: float = 0.5
    goal_distance: float = 0.015
    goal_angle: float = 0.1
    wait_timeout: float = 5.0  # s
    goal_joint: float = 0.003  # of each joint that is commanded

    def __post_init__(self) -> None:
        for kind in ("distance", "angle"):
            slow, abort = getattr(self, f"slow_{kind}"), getattr(self, f"abort_{kind}")
            if not slow < abort:
                raise PoseDmpError(
                    f"tracking.slow_{kind} ({slow}) must be below tracking.abort_{kind} ({abort})"
                )


class Tracking:
    def __init__(self, tolerances: Tolerances, lead_time: float = 0.0) -> None:
        self.errors = (0.0, 0.0)
        self._tolerances = tolerances
        self._outlook = _Outlook(lead_time) if lead_time else None
        self._first_seen: Floats | None = None
        self._held: Stall | None = None
        self.leave()

    @property
    def held(self) -> bool:
        return self._held is not None and self._held.time > _HELD_FOR

    def allowed_speed(self, wanted: Floats, arm: Floats, dt: float) -> float:
        """1 up to the `slow` error; 0 from halfway to the `abort` error, to leave room to brake.

        Raises a Fault when the run has to end.
        """
        most = self._tolerances
        if self._first_seen is None:
            self._first_seen = arm
        metres, radians = self.errors = distance(wanted, arm)
        expected = self._outlook.error(metres, arm, dt) if self._outlook else metres
        if expected <= most.slow_distance and radians <= most.slow_angle:
            self._held = None
            return 1.0
        excess = max(
            (expected - most.slow_distance) / (most.abort_distance - most.slow_distance),
            (radians - most.slow_angle) / (most.abort_angle - most.slow_angle),
        )
        if metres > most.abort_distance or radians > most.abort_angle:
            raise Fault(
                Code.TRACKING_ERROR,
                f"the arm is {describe_gap(metres, radians)} from its setpoint; the most allowed "
                f"is {describe_gap(most.abort_distance, most.abort_angle)}{self._hint(arm)}",
            )
        speed = max(1 - 2 * excess, 0.0)
        self._held = (self._held or Stall()) if speed < _HELD else None
        if self._held and self._held.duration(wanted, arm, dt) > most.wait_timeout:
            raise self.held_fault(arm, f" for {most.wait_timeout:g} s")
        return speed

    def held_fault(self, arm: Floats | None, how_long: str = "") -> Fault:
        gap, hint = describe_gap(*self.errors), self._hint(arm) if arm else ""
        return Fault(Code.ARM_HELD, f"the arm was held {gap} from its setpoint{how_long}{hint}")

    def arrived(self, goal: Floats, arm: Floats, dt: float) -> bool:
        """To be asked at each step once the setpoint is on a goal. Raises a Fault in the end."""
        most = self._tolerances
        if within(self.errors, (most.goal_distance, most.goal_angle)):
            return True
        if self._short_of_goal.duration(goal, arm, dt) > most.wait_timeout:
            raise Fault(
                Code.GOAL_NOT_REACHED,
                f"the arm stayed {describe_gap(*self.errors)} from the goal; the tolerance is "
                f"{describe_gap(most.goal_distance, most.goal_angle)}{self._hint(arm)}",
            )
        return False

    def settled(self, goal: Floats, arm: Floats, trimmed: bool, dt: float) -> bool:
        """As `arrived`, but it also gives the arm, and the trim, time to come to rest."""
        still = self._stillness.still(arm, dt)
        if not self.arrived(goal, arm, dt):
            return False
        self._settling += dt
        return (still and trimmed) or self._settling > _LONGEST_SETTLING

    def leave(self) -> None:
        """Start afresh at the next goal."""
        self._short_of_goal, self._stillness, self._settling = Stall(), Stillness(), 0.0

    def _hint(self, arm: Floats) -> str:
        if self._first_seen is not None and within(distance(arm, self._first_seen), NOISE):
            return ". It never moved: is the controller active?"
        return ""


class _Outlook:
    """The target is a lead time ahead, so slowing has to go by the error to be expected then."""

    def __init__(self, lead_time: float) -> None:
        self._lead_time = lead_time
        self._arm: Floats | None = None
        self._before = inf
        self._since = self._growth = 0.0

    def error(self, metres: float, arm: Floats, dt: float) -> float:
        self._since += dt
        if arm is not self._arm and self._since >= _TREND_TIME:
            self._growth = max(metres - self._before, 0.0) / self._since
            self._before, self._since = metres, 0.0
        self._arm = arm
        return metres + self._lead_time * self._growth
