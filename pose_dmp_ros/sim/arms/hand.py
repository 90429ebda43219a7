"""The drive of a parallel gripper, which takes commands as the Franka hand does."""

import math

from ...errors import require_within
from ...executive.gripper.moves import Report

DEFAULT_FORCE, MAX_FORCE = 20.0, 70.0  # N
DRIVE_MASS = 1.0  # kg; the motor's inertia, as each finger feels it
FINGER_FRICTION = 0.8  # rubber
GRASP_TOLERANCE = 0.005  # m

_SPEED = 0.1  # m/s, of the width
_STIFFNESS, _DAMPING = 5000.0, 100.0  # N/m and Ns/m, of the width
_SAME_WIDTH, _SQUEEZE = 1e-4, 0.002  # m
_STILL_SPEED, _STILL_TIME = 0.002, 0.1  # m/s, s


class Hand:
    """It opens to a width. It closes until something stops it, and then keeps squeezing."""

    def __init__(self, max_width: float) -> None:
        self.max_width = max_width
        self.width, self.speed = max_width, 0.0  # as measured
        self._result: Report | None = Report(True, False, max_width)
        self._first = self._asked = self._target = self._reference = max_width
        self._force = DEFAULT_FORCE
        self._still_for = 0.0

    @property
    def squeezing(self) -> bool:
        return self._target < self.width - _SQUEEZE

    def command(self, width: float, force: float = 0.0) -> None:
        """A force of 0 is the default."""
        require_within("the gripper's width", width, 0.0, self.max_width)
        require_within("the gripper's force", force, 0.0, math.inf)
        self._force = min(force or DEFAULT_FORCE, MAX_FORCE)
        self._asked, self._still_for, self._result = width, 0.0, None
        self._first = self.width
        if abs(width - self.width) >= _SAME_WIDTH:  # or it would let go of what it holds
            self._target = width if width > self.width else 0.0
            if width > self.width:
                self._reference = self.width

    def report(self) -> Report | None:
        """None while the fingers move. They succeed if they stop near the width asked for."""
        return self._result

    def stop(self) -> None:
        """End a command where the fingers are. What they hold stays held."""
        if self._result is None:
            self._target, self._result = self._reference, Report(False, False, self.width)

    def drive(self, dt: float) -> float:
        """The force on each finger for the next time step; above zero it opens."""
        step = max(-_SPEED * dt, min(self._target - self._reference, _SPEED * dt))
        self._reference += step
        if self._result is None:
            self._still_for = self._still_for + dt if abs(self.speed) < _STILL_SPEED else 0.0
            if self._still_for > _STILL_TIME:
                reached = abs(self.width - self._asked) <= GRASP_TOLERANCE
                self._result = Report(reached, False, self.width, self._first)
        push = _STIFFNESS * (self._reference - self.width) + _DAMPING * (step / dt - self.speed)
        return max(-self._force, min(push, self._force))
