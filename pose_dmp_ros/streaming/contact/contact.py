"""A run's work by touch. It only shifts the plan's position, and passes its gates."""

from bisect import bisect_left
from math import nan

from ...faults import Code, Fault
from ...geometry.pose import Floats
from ...planning.contact_channel import ARRIVE, LEAVE, MEET, ContactChannel, Gate
from ..guards.measured_pose import MeasuredPose
from ..playback.playback import Playback
from ..settings import RunSettings
from ..vectors import ZERO, dot, minus, plus, scaled
from .arrival import Arrival
from .feeling import Feeling
from .measured_force import MeasuredForce
from .relief import Relief
from .stroke import Stroke

_ROUND = 0.004  # s; a force changes too slowly to be worth a look at every tick
_EASING_OFF = 0.1  # m/s
_CLEAR = 0.001  # m from where it let go
_LONGEST_MEETING = 5.0  # s from the first touch to the whole force


def _level_with(arm: Floats, wanted: Floats, direction: Floats) -> Floats:
    return *plus(wanted, direction, dot(minus(arm, wanted), direction)), *wanted[3:]


class Contact:
    def __init__(
        self,
        channel: ContactChannel,
        playback: Playback,
        settings: RunSettings,
        sensor: MeasuredForce | None,
    ) -> None:
        """Raises a Fault if the merger lacks what the channel needs."""
        self._feels = bool(channel.presses or channel.max_force)
        sensor = sensor if self._feels else None
        if not settings.contact.stiffness and (
            channel.presses or (channel.max_force and not sensor)
        ):
            raise Fault(
                Code.INVALID_GOAL,
                "the motion needs a force, so set the merger's contact.stiffness to the "
                "controller's stiffness in N/m",
            )
        self._playback, self._settings = playback, settings
        self._feeling = Feeling(settings, sensor, channel.max_force)
        # A trim has the sag in it.
        self._sag = ZERO if settings.trim.gain else settings.sag
        self._gates = {gate.hold: gate for gate in channel.gates}
        self._gate_holds = sorted(self._gates)
        self._stroke: Stroke | None = None
        self._relief: Relief | None = None
        self._arrival: Arrival | None = None
        self._next_press = self._next_fade = 0
        self._faded = self._meeting = self._just_left = 0.0
        self._planned = self._target = playback.state.pose
        self._ticks_per_round = self._ticks = max(round(_ROUND / settings.period), 1)
        self._shift = self._step = self._home = self._left_shift = self._left_along = ZERO
        self._let_go_at: Floats | None = None
        self._stopping = self._overloaded = False
        self._total = self._pressed = 0.0
        self.fault: Fault | None = None
        self.follow(channel)

    @property
    def pace(self) -> float:
        """The speed scale that the path may have."""
        return 0.0 if self._feeling.silent else self._stroke.pace if self._stroke else 1.0

    @property
    def gated(self) -> bool:
        return self._playback.next_hold in self._gates

    @property
    def settled(self) -> bool:
        return self._stroke is None and (self._relief is None or self._relief.done)

    @property
    def forces(self) -> Floats:
        """In N: the mean while it pressed, and the peak."""
        return (
            self._total / self._pressed if self._pressed else nan,
            self._feeling.peak if self._feels else nan,
        )

    def gates_before(self, hold: int) -> int:
        return bisect_left(self._gate_holds, hold)

    def follow(self, channel: ContactChannel) -> None:
        """Also after a live change, which keeps the gates."""
        self._channel, self._fades = channel, channel.fades.tolist()
        if self._stroke:
            self._stroke.follow(channel.presses[self._next_press - 1])

    def for_guards(self, wanted: Floats, arm: Floats) -> Floats:
        """Where the arm should be, leaving out the directions in which the force decides."""
        if self._arrival and self._arrival.searches:
            return *arm[:3], *wanted[3:]
        if (stroke := self._stroke) and (stroke.near or stroke.engaged):
            direction = stroke.direction
        elif self._just_left > 0:
            direction = self._left_along
        else:
            return wanted
        return _level_with(arm, wanted, direction)

    def for_trim(self, wanted: Floats, arm: Floats) -> Floats:
        """A trim would push ever harder against a surface that the arm still lies on."""
        if (
            self._let_go_at
            and abs(dot(minus(self._target, self._let_go_at), self._left_along)) > _CLEAR
        ):
            self._let_go_at = None
        return _level_with(arm, wanted, self._left_along) if self._let_go_at else wanted

    def unloaded(self, setpoint: Floats) -> Floats:
        """Without the part that presses."""
        if not (stroke := self._stroke) or not stroke.engaged:
            return setpoint
        stretch = dot(self._feeling.stretch, stroke.direction)
        return *plus(setpoint, stroke.direction, -stretch), *setpoint[3:]

    def shifted(
        self,
        planned: Floats,
        measured: MeasuredPose,
        trim: Floats,
        speed: float,
        fault: Fault | None,
    ) -> Floats:
        """One tick on. `speed` is the scale that is asked for, and `fault` the run's."""
        self._ticks += 1
        if self._ticks >= self._ticks_per_round:
            self._ticks = 0
            step = self._round(planned, measured, trim, speed, fault)
            self._step = scaled(step, 1 / self._ticks_per_round)
        x, y, z = self._shift = plus(self._shift, self._step)
        self._target = planned[0] + x, planned[1] + y, planned[2] + z
        return *self._target, *planned[3:]

    def _round(
        self,
        planned: Floats,
        measured: MeasuredPose,
        trim: Floats,
        speed: float,
        fault: Fault | None,
    ) -> Floats:
        """How far to shift the target until the next round."""
        dt, feeling, arm = (
            self._ticks_per_round * self._settings.period,
            self._feeling,
            measured.pose,
        )
        assert arm is not None
        carried, self._planned = minus(planned, self._planned), planned
        feeling.update(arm, minus(self._target, self._sag), dt)
        step = ZERO
        try:
            feeling.check(trim, dt)
            if not (fault or self._stopping or measured.fault):
                step = self._work(arm, carried, speed, dt)
        except Fault as found:
            # Too much force has to be eased off even while the run brakes for another reason.
            if not (self._overloaded if found.code == Code.FORCE_EXCEEDED else self._stopping):
                self._stop(found)
                self.fault = fault or found
        if fault and not self._stopping:
            self._stop(fault)
        self._just_left -= dt
        if relief := self._relief:
            # The guards see the plan one lead time late.
            self._just_left, self._left_along = self._settings.lead_time + 2 * dt, relief.direction
            along = dot(carried, relief.direction)
            step = scaled(
                relief.direction,
                relief.step(along, dt),
            )
        return step

    def _stop(self, fault: Fault) -> None:
        feeling, self._stopping, self._arrival = self._feeling, True, None
        if fault.code == Code.FORCE_EXCEEDED:
            self._relief = Relief(feeling.way_of_load(), feeling, _EASING_OFF, for_good=True)
            self._stroke, self._overloaded = None, True
        self._let_go()

    def _let_go(self) -> None:
        stroke, self._stroke = self._stroke, None
        if stroke and stroke.engaged:
            speed = stroke.pusher.ramp_speed(stroke.wanted)
            speed = speed if stroke.pusher.touching else max(speed, 2 * _EASING_OFF)
            self._relief = Relief(stroke.direction, self._feeling, speed, self._stopping)

    def _work(self, arm: Floats, carried: Floats, speed: float, dt: float) -> Floats:
        playback, feeling, presses = self._playback, self._feeling, self._channel.presses
        time, step = playback.time, ZERO
        if self._next_fade < len(self._fades) and time > self._fades[self._next_fade][0]:
            step = self._fade(time)
            carried = plus(carried, step)
        due = self._next_press < len(presses) and time > presses[self._next_press].watched_from
        if due and not (self._stroke or self._relief):
            self._begin()
        elif self._stroke and self._stroke.met and time > self._stroke.press.end:
            self._begin()  # no gate has taken the force away, so the next press keeps it
        seeking = 0.0 if feeling.silent else speed
        if stroke := self._stroke:
            if stroke.engaged:
                own = stroke.push(minus(arm, self._planned), carried, time, feeling, seeking, dt)
                if stroke.met:
                    self._total += stroke.pusher.force * dt
                    self._pressed += dt
            else:
                own = stroke.approach(self._target, carried, time, feeling, seeking, dt)
            step = plus(step, own)
        gate = self._gates.get(playback.next_hold)
        if gate and seeking and playback.at_rest():
            step = plus(step, self._at_gate(gate, arm, dt * speed))
        return step

    def _begin(self) -> None:
        press, limit = self._channel.presses[self._next_press], self._channel.max_force
        self._next_press += 1
        if self._stroke:
            self._stroke.go_on_with(press, self._home)
        else:
            fades = (
                self._next_fade < len(self._fades) and self._fades[self._next_fade][0] < press.start
            )
            self._stroke = Stroke(
                press, self._settings.contact, limit, ZERO if fades else self._home
            )

    def _fade(self, time: float) -> Floats:
        start, end = self._fades[self._next_fade]
        share = min((time - start) / (end - start - 1e-6), 1.0)
        before, self._faded = self._faded, share**3 * (10 + share * (6 * share - 15))
        step = scaled(self._left_shift, before - self._faded)
        if self._faded >= 1:
            self._next_fade, self._faded, self._home = self._next_fade + 1, 0.0, ZERO
        return step

    def _at_gate(self, gate: Gate, arm: Floats, dt: float) -> Floats:
        step, passes = ZERO, False
        if gate.kind == MEET:
            if self._next_press <= gate.press:
                self._begin()
            passes = self._meet(dt)
        elif gate.kind == ARRIVE:
            stroke = self._stroke if gate.press >= 0 else None
            self._arrival = self._arrival or Arrival(gate, self._settings, stroke)
            off_plan = minus(arm, self._planned)
            miss = minus(off_plan, self._home) if gate.relative else off_plan
            step = self._arrival.step(miss, arm, self._feeling, dt)
            if (passes := self._arrival.done) and stroke:
                self._home = self._surface(stroke, off_plan, bool(gate.search))
        elif gate.kind == LEAVE:
            self._let_go()
            if passes := self.settled:
                if self._relief:
                    self._let_go_at = self._target
                self._relief, self._left_shift = None, self._shift
        if passes:
            self._arrival = None
            self._playback.pass_hold()
        return step

    def _meet(self, dt: float) -> bool:
        stroke = self._stroke
        assert stroke
        stroke.engaged, stroke.met = True, stroke.firm
        waits = stroke.pusher.strained and not stroke.met
        self._meeting = self._meeting + dt if waits else 0.0
        if self._meeting > _LONGEST_MEETING:
            raise stroke.too_weak(dot(self._feeling.stretch, stroke.direction))
        return stroke.met

    def _surface(self, stroke: Stroke, off_plan: Floats, searched: bool) -> Floats:
        """The way from the plan to what was found. The arm's own lag across is no part of it."""
        deeper = dot(minus(off_plan, self._home), stroke.direction)
        return off_plan if searched else plus(self._home, stroke.direction, deeper)
