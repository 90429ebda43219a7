"""Watch the measured joints: slow down for one that nears a limit, and give up at the limit.

The check of a plan is kinematic. A compliant arm's joints overshoot that, and go on for some
tenths of a second after the target has slowed. So slowing goes by where their speeds are heading.
"""

from collections.abc import Sequence
from math import inf

from ...faults import Code, Fault
from ...world.robot.joint_limits import JointLimit
from .measured_joints import MeasuredJoint, MeasuredJoints

_OUTLOOK = 0.25  # s for which a speed is expected to go on growing
_SLOW_FROM, _STAND_AT = 0.5, 0.9  # of a limit
_SLOWEST = 0.02  # speed scale; a joint that is not ours to slow must not keep a run from ending
_RECOVERY = 0.5  # of the speed scale per second
_REACTION = 0.1  # s
_BRAKING_TIME = 0.35  # s in which a joint is expected to stop from its speed limit
_SHORT_OF_STOP = 0.005  # rad; less than any margin of the plan's check
_SLACK_AT_START = 0.003  # rad
_CALM = 0.15  # of a limit
_LONGEST_CALMING = 2.0  # s


class JointWatch:
    def __init__(
        self, limits: Sequence[JointLimit], measured: MeasuredJoints, lag: float, patience: float
    ) -> None:
        """`lag` is the arm's, and `patience` for how long the joints may be silent, in s."""
        self._limits, self._measured, self._patience = limits, measured, patience
        self._reaction = _REACTION + lag
        self._ends: dict[str, tuple[float, float]] = {}
        self._news, self._began = measured.news, measured.time
        self._heard = [measured.time] * len(limits)
        self._oldest = measured.time
        self._strain, self._allowed, self._calming = 0.0, 1.0, 0.0
        measured.by_name.clear()

    def allowed_speed(self, dt: float) -> float:
        """To be asked at each step. Raises a Fault when the run has to end."""
        measured = self._measured
        if measured.news != self._news:
            self._news = measured.news
            self._look()
        if (silence := measured.time - self._oldest) > measured.timeout:
            if silence > max(self._patience, measured.timeout):
                name = self._limits[self._heard.index(self._oldest)].name
                raise Fault(
                    Code.NO_POSE,
                    f"no position of {name} has come on {measured.topic} for {silence:.2f} s",
                )
            return 0.0
        room = (_STAND_AT - self._strain) / (_STAND_AT - _SLOW_FROM)
        self._allowed = min(self._allowed + _RECOVERY * dt, max(room, _SLOWEST), 1.0)
        return self._allowed

    def calm(self, dt: float) -> bool:
        """To be asked at each step on a goal, since a joint may still run on there."""
        self._calming = 0.0 if self._strain < _CALM else self._calming + dt
        return not 0 < self._calming < _LONGEST_CALMING

    def _look(self) -> None:
        strain = 0.0
        for index, limit in enumerate(self._limits):
            if joint := self._measured.by_name.get(limit.name):
                self._heard[index] = joint.heard
                strain = max(strain, self._strain_of(joint, limit))
        self._strain, self._oldest = strain, min(self._heard)

    def _strain_of(self, joint: MeasuredJoint, limit: JointLimit) -> float:
        """The share of its speed limit, or of its way to the stop, that it is about to use."""
        position, speed, unit = joint.position, abs(joint.speed), limit.unit
        lowest, highest = self._ends.get(limit.name) or self._first_ends(position, limit)
        if not lowest < position < highest:
            stop = limit.lower if position <= lowest else limit.upper
            raise Fault(
                Code.UNREACHABLE,
                f"{limit.name} came to {position:.3f} {unit}, at its limit of {stop:.3f}",
            )
        upwards = joint.speed > 0
        if speed > (most := limit.speed_limit(position, upwards)):
            raise Fault(
                Code.LIMIT_EXCEEDED,
                f"{limit.name} moved at {speed:.3g} {unit}/s, over its limit of {most:.3g} "
                f"{unit}/s; a larger time scale may help",
            )
        expected = joint.speed + _OUTLOOK * joint.trend
        share = max(speed / most, abs(expected) / limit.speed_limit(position, expected > 0))
        if limit.upper - limit.lower == inf:
            return share
        braking = _BRAKING_TIME * speed / min(limit.max_speed, 3.0 * limit.scale) / 2
        way = highest - position if upwards else position - lowest
        return max(share, speed * (self._reaction + braking) / (way + _SHORT_OF_STOP * limit.scale))

    def _first_ends(self, position: float, limit: JointLimit) -> tuple[float, float]:
        """A joint that starts on a stop may move away from it."""
        short, slack = _SHORT_OF_STOP * limit.scale, _SLACK_AT_START * limit.scale
        ends = (
            min(limit.lower + short, position - slack),
            max(limit.upper - short, position + slack),
        )
        self._ends[limit.name] = ends
        return ends
