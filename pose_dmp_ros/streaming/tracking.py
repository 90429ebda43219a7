"""Watch how well the arm follows: slow down for it, and give up on it."""

from dataclasses import dataclass

from ..errors import PoseDmpError
from ..faults import Code, Fault, describe_gap
from ..geometry.pose import Floats, distance

_HELD = 0.2  # below this speed scale, the arm counts as held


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

    def __post_init__(self) -> None:
        for kind in ("distance", "angle"):
            slow, abort = getattr(self, f"slow_{kind}"), getattr(self, f"abort_{kind}")
            if not slow < abort:
                raise PoseDmpError(
                    f"tracking.slow_{kind} ({slow}) must be below tracking.abort_{kind} ({abort})"
                )


class Tracking:
    def __init__(self, tolerances: Tolerances) -> None:
        self.errors = (0.0, 0.0)
        self._tolerances = tolerances
        self._held_for = self._waited_for = 0.0

    def allowed_speed(self, wanted: Floats, measured: Floats, dt: float) -> float:
        """1 up to the `slow` error; 0 from halfway to the `abort` error, to leave room to brake.

        Raises a Fault when the run has to end.
        """
        within = self._tolerances
        metres, radians = self.errors = distance(wanted, measured)
        excess = max(
            (metres - within.slow_distance) / (within.abort_distance - within.slow_distance),
            (radians - within.slow_angle) / (within.abort_angle - within.slow_angle),
        )
        if excess > 1:
            raise Fault(
                Code.TRACKING_ERROR,
                f"the arm is {describe_gap(metres, radians)} from its setpoint; "
                f"the most allowed is {describe_gap(within.abort_distance, within.abort_angle)}",
            )
        speed = min(max(1 - 2 * excess, 0.0), 1.0)
        self._held_for = self._held_for + dt if speed < _HELD else 0.0
        if self._held_for > within.wait_timeout:
            raise Fault(
                Code.ARM_HELD,
                f"the arm was held {describe_gap(metres, radians)} from its setpoint "
                f"for {within.wait_timeout:g} s",
            )
        return speed

    def arrived(self, dt: float) -> bool:
        """To be asked at each step once the setpoint is on the goal. Raises a Fault in the end."""
        within = self._tolerances
        if self.errors[0] <= within.goal_distance and self.errors[1] <= within.goal_angle:
            return True
        self._waited_for += dt
        if self._waited_for > within.wait_timeout:
            raise Fault(
                Code.GOAL_NOT_REACHED,
                f"the arm stayed {describe_gap(*self.errors)} from the goal; "
                f"the tolerance is {describe_gap(within.goal_distance, within.goal_angle)}",
            )
        return False
