"""One press, from the last approach to its surface until its force is to go."""

from math import hypot, sqrt

from ...faults import Code, Fault
from ...geometry.pose import Floats
from ...planning.contact_channel import SURFACE_RADIUS, Press
from ..vectors import ZERO, across, dot, minus, plus, scaled
from .feeling import Feeling
from .pusher import Pusher
from .settings import ContactSettings

_BRAKING = 0.4  # m/s^2, down to the approach speed
_CLEAR = 0.005  # m beyond the margin, from which the tool counts as free
_DROP = 0.006  # m by which a surface that was lost may have fallen away
_BORNE = 0.7  # of the force; under less, the tool may be falling
_BRIEF = 0.1  # s without contact, after which the path waits
_PATIENCE = 2.0  # s
_FIRM_FOR = 0.06  # s


class Stroke:
    def __init__(self, press: Press, settings: ContactSettings, limit: float, home: Floats) -> None:
        """`home` is the way from the plan to the surface that the press before it found."""
        self._settings, self.home = settings, home
        self.pusher = Pusher(settings, limit)
        self.engaged = False  # the force decides where the target goes, and no longer the path
        self.near = self.met = False
        self.pace = 1.0  # the speed scale that the path may have
        self._behind = self._found = self._lost = self._strained = self._firm = 0.0
        self.follow(press)
        self.wanted = hypot(*self._forces[0])
        self.direction = scaled(self._forces[0], 1 / self.wanted)

    @property
    def firm(self) -> bool:
        return self._firm > _FIRM_FOR

    def follow(self, press: Press) -> None:
        self.press, self._forces = press, press.forces.tolist()

    def go_on_with(self, press: Press, home: Floats) -> None:
        """The next press takes the force over as it is."""
        self.follow(press)
        self.home, self.met, self._firm, self._found = home, False, 0.0, 0.0

    def approach(
        self,
        target: Floats,
        carried: Floats,
        time: float,
        feeling: Feeling,
        speed: float,
        dt: float,
    ) -> Floats:
        """How far to shift the target, so that it nears the surface no faster than is safe."""
        direction, margin = self.direction, self._settings.margin
        way = minus(minus(target, self.press.entry), self.home)
        far = max(-dot(way, direction), hypot(*across(way, direction)) - SURFACE_RADIUS)
        far = 0.0 if time > self.press.start else far
        if far > margin + _CLEAR:
            feeling.take_as_free()
        else:
            felt = self._along(feeling, 0.0)
            self.pusher.feel(self.wanted, *felt)
            # The spring counts too, in case the sensor is wrong.
            loaded = (
                self._settings.stiffness * felt[0] > self.wanted
                and felt[2] < self._settings.approach_speed / 2
            )
            self.near, self.engaged = True, self.pusher.touching or loaded
        most = sqrt(
            (speed * self._settings.approach_speed) ** 2 + 2 * _BRAKING * max(far - margin, 0)
        )
        before = self._behind
        self._behind = max(before + dot(carried, direction) - most * dt, 0.0)
        self.pace = min(max(2 - self._behind / margin, 0.0), 1.0)
        return scaled(direction, before - self._behind)

    def push(
        self,
        off_plan: Floats,
        carried: Floats,
        time: float,
        feeling: Feeling,
        speed: float,
        dt: float,
    ) -> Floats:
        """How far to shift the target, to keep the force. Raises a Fault if nothing bears it.

        `off_plan` is the way from the plan to the arm, and `carried` the path's own step.
        """
        press, pusher, before = self.press, self.pusher, self.direction
        self._aim(time, dt)
        direction = self.direction
        # A path along the surface tells of its shape. One towards it is replaced by the force.
        slides, along = self.met and not press.advances, dot(carried, direction)
        felt = self._along(feeling, along / dt if slides else 0.0)
        pusher.feel(self.wanted, *felt)
        step = pusher.speed(self.wanted, *felt, speed, dt) * dt - (0.0 if slides else along)
        self._firm = self._firm + dt if pusher.firm else 0.0
        self._watch(
            dot(minus(off_plan, self.home), direction), time, slides, felt[0], dt * bool(speed)
        )
        turned = ZERO if direction is before else scaled(minus(direction, before), felt[0])
        return plus(turned, direction, step)

    def _aim(self, time: float, dt: float) -> None:
        press, forces = self.press, self._forces
        share = min(max((time - press.start) / (press.end - press.start), 0.0), 1.0)
        x, y, z = forces[round(share * (len(forces) - 1))]
        self.wanted = size = hypot(x, y, z)
        if dot((x, y, z), self.direction) < (1 - 1e-8) * size:
            aim = plus(self.direction, (x, y, z), dt / 0.05 / size)
            self.direction = scaled(aim, 1 / hypot(*aim))

    def _along(self, feeling: Feeling, path_speed: float) -> tuple[float, float | None, float]:
        direction, force = self.direction, feeling.force
        sinking = dot(feeling.velocity, direction) - path_speed
        return dot(feeling.stretch, direction), dot(force, direction) if force else None, sinking

    def _watch(self, depth: float, time: float, slides: bool, stretch: float, dt: float) -> None:
        press, pusher = self.press, self.pusher
        reach = press.reach or self._settings.reach
        if pusher.touching:
            self._lost = 0.0
            if pusher.force > _BORNE * self.wanted or not slides:
                self._found = depth
        elif slides:
            self._lost += dt
        self.pace = float(self._lost < _BRIEF)
        if slides and (depth > min(self._found + _DROP, reach) or self._lost > _PATIENCE):
            raise Fault(Code.NO_CONTACT, f"in {press.label}: the tool lost the surface")
        # On its way, a step that advances may be ahead of its path.
        if depth > reach and (time > press.end - 1e-6 or not press.advances):
            where = "" if press.reach else " beyond its path"
            raise Fault(
                Code.NO_CONTACT,
                f"in {press.label}: the tool did not meet {self.wanted:.3g} N within "
                f"{1000 * reach:.0f} mm{where}",
            )
        self._strained = (
            self._strained + dt if pusher.strained and pusher.force < self.wanted / 2 else 0.0
        )
        if self._strained > _PATIENCE / 2:
            raise self.too_weak(stretch)

    def too_weak(self, stretch: float) -> Fault:
        spring = self._settings.stiffness * stretch
        return Fault(
            Code.NO_CONTACT,
            f"in {self.press.label}: the force is {self.pusher.force:.1f} N, not "
            f"{self.wanted:.3g}, with {spring:.1f} N in the spring; check contact.stiffness, "
            "contact.wrench_sign and contact.wrench_axes, and that the controller is active",
        )
