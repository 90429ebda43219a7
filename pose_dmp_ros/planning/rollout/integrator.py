"""Integrate the primitives of a plan, one step at a time and at a constant cost."""

from bisect import bisect
from math import exp, hypot, inf, sqrt

from ...geometry.pose import Floats
from .attractor import Attractor
from .spring import Target, acceleration, add, move, target_at

REST: Floats = (0.0,) * 6


class Integrator:
    """The state of the spring, on one clock for position and orientation."""

    def __init__(self, attractor: Attractor, time: float = 0.0) -> None:
        """Start on the attractor, at `time`."""
        self.time = time
        self._residual: Floats = REST
        self._residual_time = -inf
        self.follow(attractor)
        self.pose, self.twist, self.acceleration = self._target()

    def follow(self, attractor: Attractor) -> None:
        """Change to an attractor that is the same as the present one up to now."""
        self.attractor, breaks = attractor, attractor.path.breaks
        self._enter_step(attractor.step_at(self.time))
        self._enter_piece(bisect(breaks, self.time, 1, len(breaks) - 1) - 1)

    def advance(self, dt: float) -> None:
        """One step of the velocity Verlet method, which is second order like Heun's."""
        self.time += dt
        while self.time >= self._piece_end:
            self._next_piece(dt)
        target, frequency = target_at(self._piece, self.time - self._piece_start), self._frequency
        age = frequency * (self.time - self._residual_time)
        if age < 40.0:
            target = (target[0], target[1], add(target[2], self._residual, exp(-age)))

        half = dt / 2.0
        halfway = v0, v1, v2, v3, v4, v5 = add(self.twist, self.acceleration, half)
        self.pose = pose = move(self.pose, halfway, dt)
        # The law is linear in the twist, so the damping can be taken at the end of the step.
        a0, a1, a2, a3, a4, a5 = acceleration(pose, halfway, target, frequency)
        f = 1.0 / (1.0 + frequency * dt)
        a0, a1, a2, a3, a4, a5 = self.acceleration = f * a0, f * a1, f * a2, f * a3, f * a4, f * a5
        f = half
        self.twist = v0 + f * a0, v1 + f * a1, v2 + f * a2, v3 + f * a3, v4 + f * a4, v5 + f * a5

    def at_rest_on_goal(self, dt: float) -> bool:
        """Whether the stream can end here without a jolt that shows at steps of `dt`."""
        return (
            self._piece_end == inf
            and hypot(*self.twist) <= dt * dt
            and hypot(*self.acceleration) <= 4 * dt * dt * self._frequency
        )

    def _target(self) -> Target:
        return target_at(self._piece, self.time - self._piece_start)

    def _enter_step(self, step: int) -> None:
        self.step = step
        self._frequency = sqrt(self.attractor.stiffness[step])
        last = step + 1 == len(self.attractor.via_times)
        self._via_time = inf if last else float(self.attractor.via_times[step])

    def _enter_piece(self, index: int) -> None:
        path = self.attractor.path
        self._index = index
        self._piece_start = float(path.breaks[index])
        if index < len(path.coefficients):
            self._piece = path.coefficients[index].T.tolist()
            self._piece_end = float(path.breaks[index + 1])
        else:
            goal = target_at(self._piece, self._piece_start - float(path.breaks[index - 1]))[0]
            self._piece = [[value, 0.0, 0.0, 0.0, 0.0, 0.0] for value in goal]
            self._piece_end = inf

    def _next_piece(self, dt: float) -> None:
        at = self._piece_end
        if at < self._via_time:
            self._enter_piece(self._index + 1)
            return
        # A hand-over keeps the state. The change in the law is added back and fades, so that
        # the acceleration does not step.
        ahead = at - (self.time - dt)
        state = move(self.pose, self.twist, ahead), add(self.twist, self.acceleration, ahead)
        old = acceleration(*state, target_at(self._piece, at - self._piece_start), self._frequency)
        old = add(old, self._residual, exp(self._frequency * (self._residual_time - at)))
        self._enter_step(self.step + 1)
        self._enter_piece(self._index + 1)
        new = acceleration(*state, target_at(self._piece, 0.0), self._frequency)
        self._residual, self._residual_time = add(old, new, -1.0), at
