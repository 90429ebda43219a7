"""Keep a force along one direction, by the speed at which the target moves along it.

The target is drawn to where the spring would give the force, so a surface that rises or falls
is followed without any sensor. A sensor only adds a bounded correction, for friction and load.
"""

from math import inf

from .settings import ContactSettings

_RESPONSE = 0.05  # s in which the target follows the arm
_CORRECTION = 5.0  # 1/s
_MOST_CORRECTION = (4.0, 0.4)  # N, and as a share of the force; the two add up
_SHARE_OF_LIMIT = 0.9
_FORCE_RATE = (40.0, 2.5)  # N/s, or if that is more, times the force per second
_FELT = 2.0  # N that are contact to a sensor
_FELT_BY_SPRING = 4.0  # N; less may be the joints' friction
_FALLING = 1.7  # times the approach speed
_PULLING_BACK = 0.3  # m/s
_FIRM = 0.85  # of the force


class Pusher:
    def __init__(self, settings: ContactSettings, limit: float) -> None:
        self._stiffness, self._speed = settings.stiffness, settings.approach_speed
        self._most = _SHARE_OF_LIMIT * limit or inf
        self._correction = 0.0
        self.force = 0.0  # N, as well as it is known
        self.touching = self.firm = self.strained = False

    def feel(self, wanted: float, stretch: float, sensed: float | None, sinking: float) -> None:
        """All along the force's direction: in N, m, N and m/s."""
        resting = sinking < self._speed / 2
        if sensed is None:
            self.force = self._stiffness * stretch - self._correction
            carried = sinking < _FALLING * self._speed if self.touching else resting
            self.touching = carried and self.force > min(_FELT_BY_SPRING, 0.7 * wanted)
        else:
            # A fall shows in the pose before it does in the sensor.
            self.force, carried = sensed, sinking < _FALLING * self._speed
            self.touching = carried and sensed > min(_FELT, 0.5 * wanted)
        self.firm = resting and self.force > _FIRM * wanted

    def speed(
        self,
        wanted: float,
        stretch: float,
        sensed: float | None,
        sinking: float,
        seeking: float,
        dt: float,
    ) -> float:
        """Of the target. Until it touches, it goes on at `seeking` times the approach speed."""
        push = min(wanted + self._correction, self._most)
        if sinking > _FALLING * self._speed:
            push = 0.0  # the spring would throw the tool into whatever is next
        speed = (push / self._stiffness - stretch) / _RESPONSE
        most = self.ramp_speed(wanted) if self.touching else seeking * self._speed
        self.strained = push > 0 and speed < self._speed / 2
        if sensed is not None and push and speed < most:
            bound = _MOST_CORRECTION[0] + _MOST_CORRECTION[1] * wanted
            # What the spring has yet to make up is no error of the spring's.
            error = self._stiffness * stretch - self._correction - sensed
            self._correction = min(max(self._correction + _CORRECTION * error * dt, -bound), bound)
        return min(max(speed, -_PULLING_BACK), most)

    def ramp_speed(self, force: float) -> float:
        rate = max(_FORCE_RATE[0], _FORCE_RATE[1] * force)
        return min(max(rate / self._stiffness, self._speed), _PULLING_BACK)
