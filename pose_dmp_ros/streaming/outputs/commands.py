"""A run's stream of joint commands: each one checked, on the path or on a detour from it."""

from collections.abc import Iterator, Sequence

from ...faults import Fault
from ...geometry.pose import Floats
from ...world.robot.joint_limits import JointLimit
from ..guards.joint_envelope import JointEnvelope

BRAKING, WITHDRAWAL, RETURN = "braking", "withdrawal", "return"


class Commands:
    """They begin at rest. Whatever the envelope refuses gives its Fault, and starts the braking."""

    def __init__(self, start: Floats, limits: Sequence[JointLimit], dt: float) -> None:
        self._envelope, self._dt = JointEnvelope(start, limits, dt), dt
        self._ahead: Iterator[Floats] = iter(())
        self.detour = ""  # the kind of the one that is under way
        self.stood_for = 0.0  # s off the path, since the last detour

    @property
    def latest(self) -> Floats:
        return self._envelope.joints

    def way_to_rest(self) -> Iterator[Floats]:
        return self._envelope.braking()

    def send(self, joints: Floats) -> Fault | None:
        self.stood_for = 0.0
        if refusal := self._envelope.refusal(joints):
            self.brake()
        return refusal

    def brake(self) -> None:
        """From this tick on."""
        self.begin(BRAKING, self.way_to_rest())
        self.go_on()

    def begin(self, detour: str, commands: Iterator[Floats]) -> None:
        """From the next tick on."""
        self.detour, self._ahead, self.stood_for = detour, commands, 0.0

    def go_on(self) -> Fault | None:
        """One tick off the path. Without a detour, the joints stand."""
        if (joints := next(self._ahead, None)) is None:
            self.detour, self.stood_for = "", self.stood_for + self._dt
        elif self.detour != BRAKING:
            return self.send(joints)
        self._envelope.take(joints or self.latest)
        return None
