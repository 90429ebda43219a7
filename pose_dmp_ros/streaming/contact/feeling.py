"""What the tool feels: by the sensor if there is one, and by the controller's spring."""

from collections import deque
from math import hypot

from ...faults import Code, Fault
from ...geometry.pose import Floats
from ..settings import RunSettings
from ..vectors import ZERO, dot, minus, plus, scaled
from .measured_force import MeasuredForce

SURE_AFTER = 0.3  # s; an arm that stands for less may only be slow to start

_GIVING_WAY = 0.1  # of the stretch in that time; a free arm would have to lag by 3 s
_SMOOTHING = 0.02  # s, of the arm's velocity
_KNOCK = 0.015  # s over which the force is smoothed, since sliding rattles a sensor
_STALLED = 0.02  # m/s; a faster arm stretches the spring by its own lag
_STALLED_FOR = 0.03  # s


class Feeling:
    def __init__(
        self, settings: RunSettings, sensor: MeasuredForce | None, limit: float, dt: float
    ) -> None:
        """`dt` is the time between two updates. Raises a Fault if the sensor is of no use."""
        self._settings, self._sensor, self._limit, self.dt = settings, sensor, limit, dt
        self._sag = ZERO if settings.trim.gain else settings.sag  # a trim has the sag in it
        self.force: Floats | None = None  # None without a sensor, and while it is silent
        self.silent = self._is_silent()
        self.arm = self.target = self.trim = ZERO
        self.stretch = self.velocity = ZERO  # from the arm to where it would be if free; the arm's
        self.load = ZERO  # the stretch, with what the trim has added in this run
        self._first_trim = ZERO
        self.peak = 0.0
        self._places = deque[Floats](maxlen=round(SURE_AFTER / dt) + 1)
        self._overstretched = 0.0
        self._zero = self._first_zero = self._read = sensor.mean if sensor else ZERO
        if sensor and self.silent:
            raise Fault(
                Code.NO_CONTACT, f"no usable wrench comes on {settings.contact.wrench_topic}"
            )
        if (offset := hypot(*self._zero)) > settings.contact.max_offset:
            raise Fault(
                Code.FORCE_EXCEEDED,
                f"the sensor reads {offset:.1f} N before the motion, which is over "
                f"contact.max_offset; free the tool, or zero the sensor",
            )

    def take_as_free(self) -> None:
        """What the sensor reads now is its offset, and the weight of what the tool holds."""
        if self._sensor:
            self._zero = self._sensor.mean

    def update(self, arm: Floats, target: Floats, trim: Floats) -> None:
        """`target` is without the trim."""
        dt, sensor = self.dt, self._sensor
        if not self._places:
            self.arm, self._first_trim = arm, trim
        step = plus(minus(arm, self.arm), self.velocity, -dt)
        self.velocity = plus(self.velocity, step, 1 / (_SMOOTHING + dt))
        self.arm, self.target, self.trim = arm, target, trim
        self._places.append(arm)
        self.stretch = minus(minus(target, self._sag), arm)
        self.load = plus(self.stretch, minus(trim, self._first_trim))
        self.force, self.silent = None, self._is_silent()
        if sensor and not self.silent:
            self._read = plus(self._read, minus(sensor.force, self._read), dt / (_KNOCK + dt))
            self.force = minus(self._read, self._zero)

    def is_borne(self, direction: Floats) -> bool:
        """Whether the arm has not given way to the spring, as a free one does, however late."""
        sunk = dot(minus(self.arm, self._places[0]), direction)
        return sunk < _GIVING_WAY * dot(self.stretch, direction)

    def check(self) -> None:
        """Raises a Fault. The spring counts beside the sensor, which may be wrong."""
        sensor, settings, dt = self._sensor, self._settings, self.dt
        length = hypot(*self.load)
        stalled = abs(dot(self.velocity, self.load)) < _STALLED * length
        spring = settings.contact.stiffness * length if stalled else 0.0
        size = spring
        if sensor and self.force:
            size = hypot(*minus(self._read, self._first_zero))
        elif sensor and sensor.age > max(settings.pause_timeout, settings.contact.wrench_timeout):
            raise Fault(
                Code.NO_CONTACT,
                f"the wrench is stale: nothing usable on {settings.contact.wrench_topic} for "
                f"{sensor.age:.2f} s",
            )
        self.peak = max(self.peak, size)
        if not self._limit:
            return
        self._overstretched = self._overstretched + dt if spring > self._limit else 0.0
        if self.force and size > self._limit:
            raise self._exceeded(f"the tool met {size:.1f} N")
        if self._overstretched > _STALLED_FOR:
            self.peak = max(self.peak, spring)
            raise self._exceeded(f"the controller's spring pushed with {spring:.1f} N")

    def way_of_load(self) -> Floats:
        """The unit vector along which the target pulls the arm."""
        return scaled(self.load, 1 / (hypot(*self.load) or 1.0))

    def _is_silent(self) -> bool:
        return bool(self._sensor and self._sensor.age > self._settings.contact.wrench_timeout)

    def _exceeded(self, what: str) -> Fault:
        return Fault(Code.FORCE_EXCEEDED, f"{what}; max_force is {self._limit:g} N")
