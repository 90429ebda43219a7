"""When each setpoint was sent, by DDS's own stamp, which the listener's delays cannot blur."""

import numpy as np
from geometry_msgs.msg import PoseStamped
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rig import Rig

CAPACITY = 5000  # messages; Fast DDS keeps no more, whatever the depth


class SendTimes:
    def __init__(self, rig: Rig) -> None:
        self._node = Node("listener", namespace=rig.namespace, context=rig.context)
        self._node.create_subscription(PoseStamped, "target_pose", self._note, CAPACITY, raw=True)
        self._executor = SingleThreadedExecutor(context=rig.context)
        self._executor.add_node(self._node)
        self._times: list[int] = []

    def take(self) -> np.ndarray:
        """Seconds from the first, of all that have waited in DDS's queue since the last call."""
        self._times = []
        count = -1
        while count < len(self._times):
            count = len(self._times)
            self._executor.spin_once(0.1)
            self._executor.spin_once(0.0)
        return (np.array(self._times) - self._times[0]) / 1e9

    def _note(self, _message: bytes, info: dict[str, int]) -> None:
        self._times.append(info["source_timestamp"])
