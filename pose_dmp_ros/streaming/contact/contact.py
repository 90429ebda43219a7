"""A run's work by touch. It only shifts the plan's position, and passes its gates."""

from math import nan

from ...faults import Code, Fault
from ...geometry.pose import Floats
from ...planning.contact_channel import ContactChannel
from ..compensation.trim import Spared
from ..guards.measured_pose import MeasuredPose
from ..playback.playback import Playback
from ..settings import RunSettings
from ..vectors import ZERO, dot, minus, plus, scaled
from .feeling import Feeling
from .gates import Gates
from .measured_force import MeasuredForce
from .presses import Presses

_ROUND = 0.004  # s; a force changes too slowly to be worth a look at every tick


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
        self._playback = playback
        self._ticks_per_round = self._ticks = max(round(_ROUND / settings.period), 1)
        dt = self._ticks_per_round * settings.period
        self._feeling = Feeling(settings, sensor, channel.max_force, dt)
        self._presses = Presses(channel, settings, self._feeling)
        self.gates = Gates(channel.gates, playback, self._presses, self._feeling, settings)
        self._planned = playback.state.pose  # at the last round
        self._target = self._planned[:3]
        self._shift = self._step = ZERO
        self._stopping = self._overloaded = self._searching = False
        self._unguarded: Floats | None = None
        self.untrimmed: Spared | None = None
        self.pace = 1.0  # the speed scale that the path may have
        self.fault: Fault | None = None

    @property
    def settled(self) -> bool:
        return self._presses.settled

    @property
    def forces(self) -> Floats:
        """In N: the mean while it pressed, and the peak."""
        return self._presses.mean_force, self._feeling.peak if self._feels else nan

    def follow(self, channel: ContactChannel) -> None:
        """After a live change, which keeps the gates."""
        self._presses.follow(channel)

    def for_guards(self, wanted: Floats, arm: Floats) -> Floats:
        """Where the arm should be, leaving out the directions in which the force decides."""
        if self._searching or not self._unguarded:
            return self.for_trim(wanted, arm)
        (x, y, z, qx, qy, qz, qw), (a, b, c) = wanted, self._unguarded
        depth = (arm[0] - x) * a + (arm[1] - y) * b + (arm[2] - z) * c
        return x + depth * a, y + depth * b, z + depth * c, qx, qy, qz, qw

    def for_trim(self, wanted: Floats, arm: Floats) -> Floats:
        """A search decides the whole position. `untrimmed` tells the trim of the force."""
        return (*arm[:3], *wanted[3:]) if self._searching else wanted

    def unloaded(self, setpoint: Floats) -> Floats:
        """Without the part that presses."""
        if not (stroke := self._presses.stroke) or not stroke.engaged:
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
        x, y, z, qx, qy, qz, qw = planned
        a, b, c = self._shift = plus(self._shift, self._step)
        x, y, z = self._target = x + a, y + b, z + c
        return x, y, z, qx, qy, qz, qw

    def _round(
        self,
        planned: Floats,
        measured: MeasuredPose,
        trim: Floats,
        speed: float,
        fault: Fault | None,
    ) -> Floats:
        """How far to shift the target until the next round."""
        feeling, presses, arm, step = self._feeling, self._presses, measured.pose, ZERO
        assert arm is not None
        carried, self._planned = minus(planned, self._planned), planned
        feeling.update(arm, self._target, trim)
        try:
            feeling.check()
            if not (fault or self._stopping or measured.fault):
                step = self._work(minus(arm, planned), carried, 0.0 if feeling.silent else speed)
        except Fault as found:
            # Too much force has to be eased off even while the run brakes for another reason.
            if not (self._overloaded if found.code == Code.FORCE_EXCEEDED else self._stopping):
                self._stop(found)
                self.fault = fault or found
        if fault and not self._stopping:
            self._stop(fault)
        self._unguarded, self.untrimmed = presses.spared()
        self._searching = self.gates.searching and not self._stopping
        self.pace = 0.0 if feeling.silent else presses.stroke.pace if presses.stroke else 1.0
        return presses.relieve(carried) or step

    def _work(self, off_plan: Floats, carried: Floats, speed: float) -> Floats:
        step = self._presses.work(off_plan, carried, self._playback.time, speed)
        if speed:
            step = plus(step, self.gates.step(off_plan, self._shift, self._feeling.dt * speed))
        return step

    def _stop(self, fault: Fault) -> None:
        self._stopping = True
        if fault.code == Code.FORCE_EXCEEDED:
            self._overloaded = True
            self._presses.ease_off()
        else:
            self._presses.let_go(for_good=True)
