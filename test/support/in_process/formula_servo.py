"""A position-controlled arm that is a formula, and the two controllers that can command it."""

import math

import numpy as np

# From the positions, speeds and accelerations at both ends to a quintic's coefficients.
_HERMITE = np.linalg.inv(
    [
        [math.perm(power, order) * at ** max(power - order, 0) for power in range(6)]
        for at in (0.0, 1.0)
        for order in range(3)
    ]
)


class FormulaServo:
    """It trails its command by a first-order lag, and stands while it is held."""

    def __init__(self, arm, joints, lag=0.02):
        self._kinematics, self.lag = arm.kinematics(), lag
        self.held = self.wraps = False
        self.misreads = lambda joints: joints
        self.place(joints)

    def place(self, joints):
        self.joints = np.array(joints, dtype=float)
        self.pose = self.pose_at(self.joints)

    def pose_at(self, joints):
        return self._kinematics.pose(np.asarray(joints)).tolist()

    @property
    def reported(self):
        joints = self.misreads(self.joints)
        return (np.angle(np.exp(1j * joints)) if self.wraps else joints).tolist()

    def step(self, command, dt):
        if not self.held:
            self.place(self.joints + dt / (self.lag + dt) * (command - self.joints))


class ForwardController:
    def __init__(self, joints):
        self._command = np.array(joints)

    def take(self, command):
        self._command = np.array(command)

    def command(self, _now):
        return self._command


class TrajectoryController:
    """A message replaces the one before, and is read by the clock, in quintics."""

    def __init__(self, joints):
        self._times, self._points = np.array([-math.inf]), np.array([[joints] * 3])

    def take(self, times, points):
        assert not points[-1, 1:].any(), "a trajectory has to end at rest"
        self._times, self._points = np.array(times), points

    def command(self, now):
        times, points = self._times, self._points
        assert now >= times[0], "the controller would start from the measured joints"
        if now >= times[-1]:
            return points[-1, 0]
        first = times.searchsorted(now, "right") - 1
        span = times[first + 1] - times[first]
        ends = (points[first : first + 2] * span ** np.arange(3)[:, None]).reshape(6, -1)
        return ((now - times[first]) / span) ** np.arange(6) @ _HERMITE @ ends


def rates_of(commands, dt, at_rest=(True, True)):
    """The largest speed, acceleration and jerk of each joint, by finite differences."""
    rows = np.array(commands)
    rows = np.vstack([rows[:1]] * 3 * at_rest[0] + [rows] + [rows[-1:]] * 3 * at_rest[1])
    return np.array(
        [np.abs(np.diff(rows, n, axis=0)).max(axis=0, initial=0.0) / dt**n for n in (1, 2, 3)]
    )
