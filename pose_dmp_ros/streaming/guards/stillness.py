"""Whether the arm stands, and whether it is getting anywhere."""

from ...geometry.pose import Floats, distance

NOISE = (0.001, 0.01)  # m, rad; less than this is no motion
_STILL_FOR = 0.15  # s


def within(gap: tuple[float, float], most: tuple[float, float]) -> bool:
    return gap[0] <= most[0] and gap[1] <= most[1]


class Stillness:
    def __init__(self) -> None:
        self._place: Floats | None = None
        self._time = 0.0

    def still(self, arm: Floats, dt: float) -> bool:
        """To be asked at each step."""
        if self._place is None or not within(distance(arm, self._place), NOISE):
            self._place, self._time = arm, 0.0
        self._time += dt
        return self._time >= _STILL_FOR


class Stall:
    def __init__(self) -> None:
        self._place: Floats | None = None
        self.time = 0.0

    def duration(self, target: Floats, arm: Floats, dt: float) -> float:
        """For how long the arm has come no nearer to its target. To be asked at each step."""
        if self._place is None:
            self._place = arm
        (metres, radians), was = distance(target, arm), distance(target, self._place)
        nearer = (was[0] - metres) / NOISE[0], (was[1] - radians) / NOISE[1]
        # Trading one error for the other is no progress, or a wobble would never end.
        if sum(nearer) > 1:
            self._place, self.time = arm, 0.0
        self.time += dt
        return self.time
