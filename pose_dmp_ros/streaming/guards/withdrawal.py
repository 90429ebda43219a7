"""After a failure, take back a target that the arm did not follow.

The controller keeps its last target, so the arm would jump there when it is let go or activated.
"""

from collections import deque
from math import sqrt

from ...geometry.pose import Floats, distance
from ...geometry.trajectory import Setpoint
from ...planning.rollout.integrator import REST
from ..settings import RunSettings
from ..vectors import displaced, minus, scaled, turn_between
from .limiter import Limiter
from .stillness import NOISE, Stillness, within

METRES_PER_RADIAN = 0.1  # as in the tracking tolerances
TRAIL_SPACING = 0.002  # m
_TRAIL_LENGTH = 150
_LEAST_GAIN = 0.005  # m nearer to the arm
_LONGEST_WAIT = 1.0  # s for the arm to stand
# It starts slowly, so that an arm that hangs on the target shows before it has dropped far.
_FIRST_SPEED, _ACCELERATION, _TOP_SPEED = 0.01, 0.04, 0.05  # m/s, m/s^2, m/s
_STRAY = 0.002  # m by which it may swing wide of a sharp corner
_FOLLOWED = (2 * NOISE[0], 2 * NOISE[1])


def new_trail() -> deque[Floats]:
    """For the latest setpoints, `TRAIL_SPACING` apart."""
    return deque(maxlen=_TRAIL_LENGTH)


class Withdrawal:
    def __init__(self, target: Floats, trail: deque[Floats], settings: RunSettings) -> None:
        self.done, self.elapsed = False, 0.0
        self._target, self._trail, self._dt = target, trail, settings.period
        limits, tolerances = settings.limits, settings.tolerances
        self._near = (
            min(tolerances.goal_distance, tolerances.slow_distance),
            min(tolerances.goal_angle, tolerances.slow_angle),
        )
        self._limiter = Limiter(target, limits, settings.period)
        self._speed = _FIRST_SPEED
        speed, acceleration, jerk = (min(a, METRES_PER_RADIAN * b) for a, b in limits.bounds)
        cornering = min(sqrt(2 * acceleration * _STRAY), (jerk * _STRAY**2) ** (1 / 3))
        self._top_speed = min(_TOP_SPEED, speed / 2, cornering)
        self._stillness = Stillness()
        self._stood_at: Floats | None = None
        self._steps_back = 0

    def tick(self, arm: Floats | None) -> Setpoint:
        """`arm` is the target that would leave the arm where it is. None makes it stop."""
        self.elapsed += self._dt
        if self._stood_at is None:
            self.done = arm is None or not self._wait(arm)
            return Setpoint(self._target, REST)
        if arm is None or not within(distance(arm, self._stood_at), _FOLLOWED):
            self._steps_back = 0
        self._go_back()
        setpoint = self._limiter.follow(self._target)
        self.done = not self._steps_back and self._limiter.settled
        return setpoint

    def _wait(self, arm: Floats) -> bool:
        """Whether there may yet be something to take back."""
        if within(distance(self._target, arm), self._near) or self.elapsed > _LONGEST_WAIT:
            return False
        if not self._stillness.still(arm, self._dt):
            return True
        gaps = [_way(arm, pose) for pose in reversed(self._trail)]
        least = min(gaps)
        if least > _way(arm, self._target) - _LEAST_GAIN:
            return False
        # Of several passes that are about as near, the latest.
        steps = next(i for i, gap in enumerate(gaps) if gap <= least + TRAIL_SPACING)
        while steps + 1 < len(gaps) and gaps[steps + 1] < gaps[steps]:
            steps += 1
        self._stood_at, self._steps_back = arm, steps + 1
        return True

    def _go_back(self) -> None:
        self._speed = min(self._speed + _ACCELERATION * self._dt, self._top_speed)
        step = self._speed * self._dt
        while self._steps_back:
            here, there = self._target, self._trail[-1]
            way = _way(here, there)
            if way > step:
                shift, turn = minus(there, here), turn_between(there, here)
                self._target = displaced(here, scaled(shift, step / way), scaled(turn, step / way))
                return
            self._target, step = self._trail.pop(), step - way
            self._steps_back -= 1


def _way(a: Floats, b: Floats) -> float:
    metres, radians = distance(a, b)
    return metres + METRES_PER_RADIAN * radians
