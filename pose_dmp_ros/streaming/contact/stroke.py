"""One press, from the last approach to its surface until its force is to go."""

from math import hypot, sqrt

from ...faults import Code, Fault
from ...geometry.pose import Floats
from ...planning.contact_channel import SURFACE_RADIUS, Press
from ..guards.limiter import in_workspace
from ..settings import RunSettings
from ..vectors import ZERO, across, dot, minus, plus, scaled
from .feeling import SURE_AFTER, Feeling
from .pusher import Pusher

_BRAKING = 0.4  # m/s^2, down to the approach speed
_SLOWING = 4.0  # lead times, over which a soft arm is slowed, or it would swing on
_CLEAR = 0.005  # m beyond the margin, from which the tool counts as free
_DROP = 0.006  # m by which a surface that was lost may have fallen away
_BORNE = 0.7  # of the force; under less, the tool may be falling
_BRIEF = 0.1  # s without contact, after which the path waits
_PATIENCE = 2.0  # s
_FIRM_FOR = 0.06  # s
_LONGEST_MEETING = 5.0  # s from the first touch to the whole force
_PAST_THE_WALL = 1e-5  # m


class Stroke:
    def __init__(
        self, press: Press, settings: RunSettings, feeling: Feeling, limit: float, home: Floats
    ) -> None:
        """`home` is the way from the plan to the surface that the press before it found."""
        self._settings, self._limits = settings.contact, settings.limits
        self._lead_time, self._feeling, self._home = settings.lead_time, feeling, home
        self.pusher = Pusher(settings.contact, limit)
        self.engaged = False  # the force decides where the target goes, and no longer the path
        self.near = self.touched = self.met = False
        self.pace = 1.0  # the speed scale that the path may have
        self._behind = self._found = self._lost = 0.0
        self._strained = self._firm = self._meeting = 0.0
        self.follow(press)
        self.wanted = hypot(*self._forces[0])
        self.direction = scaled(self._forces[0], 1 / self.wanted)

    @property
    def firm(self) -> bool:
        """Whether a surface bears the force. An arm that only lags stretches the spring too."""
        if self._feeling.force:
            return self._firm > _FIRM_FOR
        return self._firm > SURE_AFTER and self._feeling.is_borne(self.direction)

    def follow(self, press: Press) -> None:
        self.press, self._forces = press, press.forces.tolist()

    def go_on_with(self, press: Press, home: Floats) -> None:
        """The next press takes the force over as it is."""
        self.follow(press)
        self._home, self.met, self._firm, self._found = home, False, 0.0, 0.0

    def approach(self, carried: Floats, time: float, speed: float) -> Floats:
        """How far to shift the target, so that it nears the surface no faster than is safe."""
        feeling, settings, direction = self._feeling, self._settings, self.direction
        way = minus(minus(feeling.target, self.press.entry), self._home)
        far = max(-dot(way, direction), hypot(*across(way, direction)) - SURFACE_RADIUS)
        room = (0.0 if time > self.press.start else far) - settings.margin
        if room > _CLEAR:
            feeling.take_as_free()
        else:
            stretch, _, sinking = felt = self._along(0.0)
            self.pusher.feel(self.wanted, *felt)
            # The spring counts too, in case the sensor is wrong.
            loaded = settings.stiffness * stretch > self.wanted
            self.near = True
            self.engaged = self.pusher.touching or (
                loaded and sinking < settings.approach_speed / 2
            )
        slowest, room = speed * settings.approach_speed, max(room, 0.0)
        most = sqrt(slowest**2 + 2 * _BRAKING * room)
        if self._lead_time:
            most = min(most, slowest + room / (_SLOWING * self._lead_time))
        before = self._behind
        self._behind = max(before + dot(carried, direction) - most * feeling.dt, 0.0)
        self.pace = min(max(2 - self._behind / settings.margin, 0.0), 1.0)
        return scaled(direction, before - self._behind)

    def meet(self, dt: float) -> bool:
        """While the path waits for it: whether the force is there. Raises a Fault in the end."""
        self.engaged, self.met = True, self.firm
        if self.met:
            self._meeting = 0.0
        elif self.pusher.strained and self._feeling.is_borne(self.direction):
            self._meeting += dt
        if self._meeting > _LONGEST_MEETING:
            raise self.too_weak()
        return self.met

    def push(self, off_plan: Floats, carried: Floats, time: float, speed: float) -> Floats:
        """How far to shift the target, to keep the force. Raises a Fault if nothing bears it.

        `off_plan` is the way from the plan to the arm, and `carried` the path's own step.
        """
        press, pusher, before, dt = self.press, self.pusher, self.direction, self._feeling.dt
        self._aim(time, dt)
        direction = self.direction
        # A path along the surface tells of its shape. One towards it is replaced by the force.
        slides, along = self.met and not press.advances, dot(carried, direction)
        felt = self._along(along / dt if slides else 0.0)
        pusher.feel(self.wanted, *felt)
        step = pusher.speed(self.wanted, *felt, speed, dt) * dt - (0.0 if slides else along)
        self._firm = self._firm + dt if pusher.firm else 0.0
        self._watch(dot(minus(off_plan, self._home), direction), time, slides, dt * bool(speed))
        self._watch_the_walls()
        turned = ZERO if direction is before else scaled(minus(direction, before), felt[0])
        return plus(turned, direction, step)

    def too_weak(self) -> Fault:
        if self.pusher.firm and not self._feeling.is_borne(self.direction):
            return self._no_contact("the tool keeps sinking, so nothing bears its force")
        spring = self._settings.stiffness * dot(self._feeling.stretch, self.direction)
        return self._no_contact(
            f"the force is {self.pusher.force:.1f} N, not {self.wanted:.3g}, with {spring:.1f} N "
            "in the spring; check contact.stiffness, contact.wrench_sign and contact.wrench_axes, "
            "and that the controller is active"
        )

    def _aim(self, time: float, dt: float) -> None:
        press, forces = self.press, self._forces
        share = min(max((time - press.start) / (press.end - press.start), 0.0), 1.0)
        x, y, z = forces[round(share * (len(forces) - 1))]
        self.wanted = size = hypot(x, y, z)
        if dot((x, y, z), self.direction) < (1 - 1e-8) * size:
            aim = plus(self.direction, (x, y, z), dt / 0.05 / size)
            self.direction = scaled(aim, 1 / hypot(*aim))

    def _along(self, path_speed: float) -> tuple[float, float | None, float]:
        direction, feeling, force = self.direction, self._feeling, self._feeling.force
        sinking = dot(feeling.velocity, direction) - path_speed
        return dot(feeling.stretch, direction), dot(force, direction) if force else None, sinking

    def _watch(self, depth: float, time: float, slides: bool, dt: float) -> None:
        press, pusher = self.press, self.pusher
        reach = press.reach or self._settings.reach
        if pusher.touching:
            self.touched, self._lost = True, 0.0
            if pusher.force > _BORNE * self.wanted or not slides:
                self._found = depth
        elif slides:
            self._lost += dt
        self.pace = float(self._lost < _BRIEF)
        if slides and (depth > min(self._found + _DROP, reach) or self._lost > _PATIENCE):
            raise self._no_contact("the tool lost the surface")
        # On its way, a step that advances may be ahead of its path.
        if depth > reach and (time > press.end - 1e-6 or not press.advances):
            where = "" if press.reach else " beyond its path"
            raise self._no_contact(
                f"the tool did not meet {self.wanted:.3g} N within {1000 * reach:.0f} mm{where}"
            )
        weak = pusher.strained and pusher.force < self.wanted / 2
        self._strained = self._strained + dt if weak else 0.0
        if self._strained > _PATIENCE / 2:
            raise self.too_weak()

    def _watch_the_walls(self) -> None:
        """The target stops at the workspace's wall, which would pass for a surface."""
        target = plus(self._feeling.target, self._feeling.trim)
        if dot(minus(target, in_workspace(target, self._limits)), self.direction) > _PAST_THE_WALL:
            raise self._no_contact(
                f"the target has reached the end of the workspace before {self.wanted:.3g} N "
                "were borne; it needs room beyond the surface"
            )

    def _no_contact(self, cause: str) -> Fault:
        return Fault(Code.NO_CONTACT, f"in {self.press.label}: {cause}")
