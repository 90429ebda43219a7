"""Record the measured pose while a user guides the arm."""

import threading
import time
from array import array

import numpy as np
from geometry_msgs.msg import PoseStamped
from rclpy.node import Node

from ...geometry.quaternion import Array
from ...learning.recording import MAX_SAMPLES
from ..common.polling import Inbox, best_effort
from ..common.wire import SECOND, read_stamped

_QUEUE = 2000  # poses that may wait while the node is busy
_POLL = 0.002  # s


class Recorder:
    def __init__(self, node: Node, topic: str) -> None:
        self._inbox = Inbox(node, PoseStamped, topic, best_effort(_QUEUE))
        self.topic = self._inbox.topic
        self.frames: set[str] = set()
        self.receiving = threading.Event()
        self._values = array("d")
        self._stopping = False
        self._thread = threading.Thread(target=self._record, daemon=True)
        self._thread.start()

    @property
    def full(self) -> bool:
        return len(self._values) >= 8 * MAX_SAMPLES

    def stop(self) -> Array:
        """Rows of t, x, y, z, qx, qy, qz, qw, as they came. May be called again."""
        if not self._stopping:
            self._stopping = True
            self._thread.join()
            self._inbox.close()
        return np.reshape(self._values, (-1, 8))

    def _record(self) -> None:
        while not self.full:
            if data := self._inbox.take():
                stamp, frame, pose = read_stamped(PoseStamped, data)
                self._values.extend((stamp / SECOND or time.time(), *pose))
                self.frames.add(frame.lstrip("/"))
                self.receiving.set()
            elif self._stopping:
                return
            else:
                time.sleep(_POLL)
