"""The joints' latest measured positions and speeds, from any number of publishers."""

from collections.abc import Sequence
from math import isfinite, remainder, tau

JOINT_TIMEOUT = 0.5  # s

_SHORTEST_SPAN = 0.015  # s, over which a speed is taken from positions
_TREND_TIME = 0.04  # s
_TO_TURN_ROUND = 3.0  # s of silence in which a joint may really have gone the long way
_WRAP, _HALF_TURN = 0.75 * tau, 0.501 * tau


class MeasuredJoint:
    def __init__(self, position: float, stamp: float, now: float) -> None:
        self.position, self.speed = position, 0.0
        self.unwrapped = position  # it goes on past pi, where some drivers wrap round
        self.trend = 0.0  # the speed's change per second, smoothed
        self.heard = now  # on the clock of `MeasuredJoints`
        self._stamp = stamp
        self._since, self._smooth_speed = (stamp, position), 0.0

    def update(self, position: float, speed: float | None, stamp: float, now: float) -> None:
        """Without a speed, it is taken from the positions."""
        step = position - self.position
        turned = self.unwrapped - self.position
        wraps = abs(step) > _WRAP and max(abs(position), abs(self.position)) <= _HALF_TURN
        if wraps and (turned or now - self.heard < _TO_TURN_ROUND):
            turned -= step
        self.unwrapped = position + tau * round(turned / tau)
        self.position, (then, before) = position, self._since
        if stamp - then >= _SHORTEST_SPAN or stamp < then:
            self._since = stamp, position
            if speed is None:  # some drivers wrap an angle round at pi
                speed = remainder(position - before, tau) / (stamp - then) if stamp > then else 0.0
        if speed is not None:
            self.speed = speed
        dt = stamp - self._stamp if stamp > self._stamp else now - self.heard
        self._stamp, self.heard = stamp, now
        self.trend = (self.speed - self._smooth_speed) / (_TREND_TIME + dt)
        self._smooth_speed += self.trend * dt


class MeasuredJoints:
    def __init__(self, timeout: float = JOINT_TIMEOUT, topic: str = "joint_states") -> None:
        self.timeout, self.topic = timeout, topic
        self.by_name: dict[str, MeasuredJoint] = {}
        self.news = 0  # rises with each message
        self.time = 0.0  # counted in the loop's own steps, so that a late loop blames no joint
        self.speed_scaling = 1.0  # that the robot itself imposes; 0 in a protective stop

    def fresh_positions(self) -> dict[str, float]:
        joints = self.by_name.items()
        return {name: it.unwrapped for name, it in joints if self.time - it.heard <= self.timeout}

    def receive(
        self,
        names: Sequence[str],
        positions: Sequence[float],
        speeds: Sequence[float],
        stamp: float,
    ) -> None:
        """Speeds that are missing, not finite or all 0 are those that a driver does not measure."""
        if len(positions) != len(names):
            return
        measured = len(speeds) == len(names) and any(speeds)
        for index, (name, position) in enumerate(zip(names, positions, strict=True)):
            if not isfinite(position):
                continue
            joint = self.by_name.get(name)
            if joint is None:
                joint = self.by_name[name] = MeasuredJoint(position, stamp, self.time)
            speed = speeds[index] if measured and isfinite(speeds[index]) else None
            joint.update(position, speed, stamp, self.time)
        self.news += 1
