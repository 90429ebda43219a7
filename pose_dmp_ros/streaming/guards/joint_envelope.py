"""The last check of every joint command, which takes no plan's word for anything."""

from collections.abc import Iterator, Sequence
from math import copysign

from ...faults import Code, Fault
from ...geometry.pose import Floats
from ...world.limits import JOINT_RATES
from ...world.robot.joint_limits import JointLimit
from ..playback.headroom import landing_rate

_BRAKING = 0.999  # of the limits
_LANDING = 0.6  # of the jerk limit, as the braking fades
_STANDING = 1e-4  # of what the jerk limit allows a tick
_SLACK_AT_START = 0.003  # rad, for a joint that starts on a stop


class JointEnvelope:
    """It counts time in ticks. The joints stand at `start`."""

    def __init__(self, start: Floats, limits: Sequence[JointLimit], dt: float) -> None:
        self.joints, self._limits = start, limits
        self._rates = [(0.0, 0.0)] * len(start)  # each joint's last step, and how that changed
        self._bounds = [
            (
                *(bound * dt**order for order, bound in enumerate(limit.bounds, 1)),
                min(limit.lower, at - _SLACK_AT_START),
                max(limit.upper, at + _SLACK_AT_START),
            )
            for limit, at in zip(limits, start, strict=True)
        ]

    def refusal(self, joints: Floats) -> Fault | None:
        """Without one, they become the last command. Each must leave room to brake."""
        rates: list[tuple[float, float]] = []
        for at, before, (old_step, old_change), (speed, acceleration, jerk, low, high) in zip(
            joints, self.joints, self._rates, self._bounds, strict=True
        ):
            step = at - before
            change = step - old_step
            if not -jerk <= change - old_change <= jerk:
                return self._fault(len(rates), 2)
            if not -acceleration <= change <= acceleration:
                return self._fault(len(rates), 1)
            gain = change * change / (2 * _BRAKING * jerk) if step * change > 0 else 0.0
            if abs(step) + gain > speed:
                return self._fault(len(rates), 0)
            if not low <= at + step * abs(step) / (2 * acceleration) <= high:
                return self._fault(len(rates), None)
            rates.append((step, change))
        self.joints, self._rates = joints, rates
        return None

    def take(self, joints: Floats) -> None:
        """One of its own way to rest."""
        steps = [at - before for at, before in zip(joints, self.joints, strict=True)]
        self._rates = [(new, new - old) for new, (old, _) in zip(steps, self._rates, strict=True)]
        self.joints = joints

    def braking(self) -> Iterator[Floats]:
        """The quickest way to rest, which leaves the path."""
        joints, rates = self.joints, self._rates
        while any(
            max(map(abs, rate)) > _STANDING * bounds[2]
            for rate, bounds in zip(rates, self._bounds, strict=True)
        ):
            rates = [_braked(*rate, *b[1:3]) for rate, b in zip(rates, self._bounds, strict=True)]
            joints = [at + step for at, (step, _) in zip(joints, rates, strict=True)]
            yield joints

    def _fault(self, joint: int, order: int | None) -> Fault:
        name = self._limits[joint].name
        what = "meet its stop" if order is None else f"break limits.{JOINT_RATES[order]}"
        return Fault(Code.LIMIT_EXCEEDED, f"the merger braked, since {name} was to {what}")


def _braked(step: float, change: float, acceleration: float, jerk: float) -> tuple[float, float]:
    braking = min(_BRAKING * acceleration, landing_rate(abs(step), _LANDING * jerk, 1.0))
    change += min(max(-copysign(braking, step) - change, -_BRAKING * jerk), _BRAKING * jerk)
    return step + change, change
