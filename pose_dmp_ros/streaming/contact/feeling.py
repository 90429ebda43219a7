"""What the tool feels: by the sensor if there is one, and by the controller's spring."""

from math import hypot

from ...faults import Code, Fault
from ...geometry.pose import Floats
from ..settings import RunSettings
from ..vectors import ZERO, dot, minus, plus, scaled
from .measured_force import MeasuredForce

_SMOOTHING = 0.02  # s, of the arm's velocity
_KNOCK = 0.015  # s over which the force is smoothed, since sliding rattles a sensor
_STALLED = 0.02  # m/s; a faster arm stretches the spring by its own lag
_STALLED_FOR = 0.03  # s


class Feeling:
    def __init__(self, settings: RunSettings, sensor: MeasuredForce | None, limit: float) -> None:
        """Raises a Fault if the sensor is of no use."""
        self._settings, self._sensor, self._limit = settings, sensor, limit
        self.force: Floats | None = None  # None without a sensor, and while it is silent
        self.stretch = self.velocity = ZERO  # from the arm to its target, and the arm's
        self.load = ZERO  # the stretch, with what the trim has added in this run
        self._first_trim: Floats | None = None
        self.peak = 0.0
        self._arm: Floats | None = None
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

    @property
    def silent(self) -> bool:
        return bool(self._sensor and self._sensor.age > self._settings.contact.wrench_timeout)

    def take_as_free(self) -> None:
        """What the sensor reads now is its offset, and the weight of what the tool holds."""
        if self._sensor:
            self._zero = self._sensor.mean

    def update(self, arm: Floats, target: Floats, dt: float) -> None:
        """`target` is where the arm would be if it touched nothing."""
        step = minus(arm, self._arm or arm)
        self.velocity = plus(self.velocity, plus(step, self.velocity, -dt), 1 / (_SMOOTHING + dt))
        self._arm, self.stretch = arm, minus(target, arm)
        sensor = self._sensor
        self.force = None
        if sensor and not self.silent:
            self._read = plus(self._read, minus(sensor.force, self._read), dt / (_KNOCK + dt))
            self.force = minus(self._read, self._zero)

    def check(self, trim: Floats, dt: float) -> None:
        """Raises a Fault. The spring counts beside the sensor, which may be wrong."""
        sensor, settings = self._sensor, self._settings
        self._first_trim = self._first_trim or trim
        self.load = plus(self.stretch, minus(trim, self._first_trim))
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

    def _exceeded(self, what: str) -> Fault:
        return Fault(Code.FORCE_EXCEEDED, f"{what}; max_force is {self._limit:g} N")
