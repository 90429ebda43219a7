"""When each setpoint was sent, by DDS's own stamp, which the listener's delays cannot blur."""

import numpy as np
from geometry_msgs.msg import PoseStamped
from rclpy.node import Node
from rig import Rig

_CAPACITY = 5000  # messages; Fast DDS keeps no more, whatever the depth


class SendTimes:
    def __init__(self, rig: Rig) -> None:
        self._node = Node("listener", namespace=rig.namespace, context=rig.context)
        self._queue = self._node.create_subscription(PoseStamped, "target_pose", print, _CAPACITY)
        self._times: list[int] = []

    def collect(self) -> None:
        """Empty DDS's queue, which a motion of over 5 s needs meanwhile."""
        before = len(self._times)
        with self._queue.handle:
            while taken := self._queue.handle.take_message(PoseStamped, True):
                self._times.append(taken[1]["source_timestamp"])
        assert len(self._times) - before < _CAPACITY, "the listener has missed setpoints"

    def take(self) -> np.ndarray:
        """Seconds from the first, of all that were sent since the last call."""
        self.collect()
        times, self._times = np.array(self._times), []
        return (times - times[:1]) / 1e9
