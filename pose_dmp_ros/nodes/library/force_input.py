"""Where live teaching gets its forces from."""

import math
from array import array

import numpy as np
from geometry_msgs.msg import WrenchStamped
from rclpy.node import Node

from ...geometry.quaternion import Array, normalize, rotate
from ...streaming.contact.settings import ContactSettings
from ..common.inputs.polling import Inbox, best_effort
from ..common.messages.wire import read_stamped
from .arm_input import QUEUE

_STALE = 0.1  # s


class ForceInput:
    """Each force counts from the arm's latest stamp, since the sensor may have another clock."""

    def __init__(self, node: Node, settings: ContactSettings) -> None:
        self._settings = settings
        self.inbox = Inbox(node, WrenchStamped, settings.wrench_topic, best_effort(QUEUE))
        self._rows = array("d", [-math.inf, math.nan, math.nan, math.nan])

    def read(self, data: bytes, arm_time: float) -> None:
        self._rows.extend((arm_time, *read_stamped(WrenchStamped, data)[2][:3]))

    def applied_at(self, times: Array, poses: Array) -> Array:
        """What the tool applies, in the poses' frame; NaN where the sensor was silent."""
        rows = np.reshape(self._rows, (-1, 4))
        rows = rows[np.searchsorted(np.maximum.accumulate(rows[:, 0]), times, "right") - 1]
        forces = np.where((times - rows[:, 0] < _STALE)[:, None], rows[:, 1:], np.nan)
        if self._settings.wrench_axes == "tool":
            with np.errstate(all="ignore"):  # bad rows are dropped later
                forces = rotate(normalize(poses[:, 3:]), forces)
        return forces if self._settings.wrench_sign == "applied" else -forces
