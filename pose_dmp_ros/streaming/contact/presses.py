"""A run's presses in turn: each is a stroke, then a relief, then a parting."""

from math import nan

from ...geometry.pose import Floats
from ...planning.contact_channel import ContactChannel
from ..compensation.trim import Spared
from ..settings import RunSettings
from ..vectors import ZERO, dot, plus, scaled
from .feeling import Feeling
from .parting import Parting
from .relief import Relief
from .stroke import Stroke
from .surface import Surface

_EASING_OFF = 0.1  # m/s


class Presses:
    def __init__(self, channel: ContactChannel, settings: RunSettings, feeling: Feeling) -> None:
        self._channel, self._settings, self._feeling = channel, settings, feeling
        self.surface = Surface(channel.fades)
        self.stroke: Stroke | None = None
        self._relief: Relief | None = None
        self._parting: Parting | None = None
        self._begun, self._free_trim = 0, ZERO
        self._total = self._pressed = 0.0

    @property
    def settled(self) -> bool:
        return self.stroke is None and (self._relief is None or self._relief.done)

    @property
    def mean_force(self) -> float:
        return self._total / self._pressed if self._pressed else nan

    def spared(self) -> tuple[Floats | None, Spared | None]:
        """The direction that the guards have to leave alone, and the one that the trim has to."""
        if (stroke := self.stroke) and (stroke.near or stroke.engaged):
            return stroke.direction, Spared(stroke.direction, led=not stroke.touched)
        if relief := self._relief:
            return relief.direction, Spared(relief.direction, back_to=self._free_trim)
        if parting := self._parting:
            way = parting.direction
            return way if parting.recent else None, Spared(way) if parting.lying else None
        return None, None

    def follow(self, channel: ContactChannel) -> None:
        self._channel = channel
        self.surface.follow(channel.fades)
        if self.stroke:
            self.stroke.follow(channel.presses[self._begun - 1])

    def work(self, off_plan: Floats, carried: Floats, time: float, speed: float) -> Floats:
        """How far to shift the target, as the path moves it by `carried`. Raises a Fault."""
        presses, stroke, step = self._channel.presses, self.stroke, self.surface.fade(time)
        if stroke:
            if stroke.met and time > stroke.press.end:
                self.begin(self._begun)  # no gate took the force away, so the next press keeps it
        elif self._begun < len(presses) and time > presses[self._begun].watched_from:
            stroke = None if self._relief else self.begin(self._begun)
        if stroke is None:
            return step
        if step is not ZERO:
            carried = plus(carried, step)
        if not stroke.engaged:
            return plus(step, stroke.approach(carried, time, speed))
        step = plus(step, stroke.push(off_plan, carried, time, speed))
        if stroke.met:
            self._total += stroke.pusher.force
            self._pressed += 1
        return step

    def begin(self, number: int) -> Stroke:
        """Unless it has begun."""
        if number == self._begun:
            press, limit = self._channel.presses[number], self._channel.max_force
            self._begun += 1
            if self.stroke:
                self.stroke.go_on_with(press, self.surface.home)
            else:
                home, self._free_trim = self.surface.home_at(press.start), self._feeling.trim
                self.stroke = Stroke(press, self._settings, self._feeling, limit, home)
        assert self.stroke
        return self.stroke

    def let_go(self, for_good: bool = False) -> None:
        stroke, self.stroke = self.stroke, None
        if stroke and stroke.engaged:
            speed = stroke.pusher.ramp_speed(stroke.wanted)
            speed = speed if stroke.pusher.touching else max(speed, 2 * _EASING_OFF)
            self._relief = Relief(stroke.direction, self._feeling, speed, for_good)

    def ease_off(self) -> None:
        """From whatever the tool has run into."""
        self.stroke = None
        self._relief = Relief(self._feeling.way_of_load(), self._feeling, _EASING_OFF, True)

    def part(self, shift: Floats) -> None:
        """Once it has settled, go on without a force."""
        if relief := self._relief:
            target, lead_time = self._feeling.target, self._settings.lead_time
            self._relief, self._parting = None, Parting(relief.direction, target, lead_time)
        self.surface.leave(shift)

    def relieve(self, carried: Floats) -> Floats | None:
        """While a force is taken away, how far to shift the target."""
        dt = self._feeling.dt
        if self._parting:
            self._parting.step(self._feeling.target, dt)
        if relief := self._relief:
            return scaled(relief.direction, relief.step(dot(carried, relief.direction), dt))
        return None
