"""Watch an arm that is sent its joints: where they are, and whether the robot lets them move."""

from collections.abc import Sequence
from math import inf

from ...faults import Code, Fault
from ...geometry.pose import Floats
from ...world.robot.joint_limits import JointLimit
from ..guards.measured_joints import MeasuredJoints

THERE = 0.001  # rad or m
_NOISE = 2 * THERE
_STILL_FOR = 0.15  # s


def gap_between(a: Floats, b: Floats) -> float:
    return max(abs(x - y) for x, y in zip(a, b, strict=True))


class ServoWatch:
    def __init__(
        self, limits: Sequence[JointLimit], measured: MeasuredJoints, patience: float
    ) -> None:
        """`patience` is for how long the joints may be silent, in s."""
        self._names, self._measured = [limit.name for limit in limits], measured
        self._patience = max(patience, measured.timeout)
        self._place: Floats = ()
        self._stood = 0.0
        self.silent = self.has_resumed = False  # the latter at this very step
        self.moved_for = inf  # s since the robot last stood

    @property
    def positions(self) -> Floats:
        return [self._measured.by_name[name].unwrapped for name in self._names]

    @property
    def robot_moves(self) -> bool:
        return self._measured.speed_scaling > 0

    @property
    def allowed_speed(self) -> float:
        return 0.0 if self.silent else self._measured.speed_scaling

    @property
    def still(self) -> bool:
        return self._stood >= _STILL_FOR and not self.silent

    def gap(self, command: Floats) -> float:
        return gap_between(self.positions, command)

    def look(self, dt: float) -> None:
        """To be called at each step. Raises a Fault when the run has to end."""
        measured, positions = self._measured, self.positions
        self.has_resumed = self.robot_moves and not self.moved_for
        self.moved_for = self.moved_for + dt if self.robot_moves else 0.0
        if not self._place or gap_between(positions, self._place) > _NOISE:
            self._place, self._stood = positions, 0.0
        heard, name = min((measured.by_name[name].heard, name) for name in self._names)
        silence = measured.time - heard
        self.silent = silence > measured.timeout
        self._stood = min(self._stood + dt, _STILL_FOR) if silence < _STILL_FOR else 0.0
        if silence > self._patience:
            raise Fault(
                Code.NO_POSE,
                f"no position of {name} has come on {measured.topic} for {silence:.2f} s",
            )
