"""What a trajectory controller is sent at each tick.

Each message repeats the latest commands, takes them a little into the future, and ends with the
way to rest. Its stamp lies in the past, so the controller goes on in the middle of it, exactly
where the message before has led. Only if no other message comes does it get to the braking.
"""

from collections import deque
from collections.abc import Sequence

import numpy as np

from ...geometry.pose import Floats
from ...geometry.quaternion import Array

PERIOD = 0.01  # s between two messages, and between their points
LEAD = 8  # periods from the tick that makes a command until the controller gets there
PAST = 10  # periods before the tick, for a controller whose clock is behind
MOST_AHEAD, MOST_BEHIND = 0.025, 0.08  # s that the controller's clock may be
MOST_LATE = 0.04  # s, with which a message still gets there before the braking begins


class Horizon:
    def __init__(self, start: Floats) -> None:
        self._commands = deque([start] * (PAST + LEAD + 2), PAST + LEAD + 2)

    def add(self, command: Floats) -> None:
        self._commands.append(command)

    def points(self, braking: Sequence[Floats]) -> Array:
        """(points, 3, joints): positions, speeds and accelerations, from `PAST` periods ago.

        They lie on the cubic B-spline of the commands. A controller's quintics between them are
        that very spline, which keeps every limit that the commands' differences keep.
        """
        commands = [*self._commands, *braking]
        rows = np.array(commands + commands[-1:] * 2)
        bends = np.diff(rows, 2, axis=0)
        speeds = (rows[2:] - rows[:-2]) / (2 * PERIOD)
        return np.stack([rows[1:-1] + bends / 6, speeds, bends / PERIOD**2], axis=1)
