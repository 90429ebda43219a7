"""Poses from TF, for threads other than the executor's. It subscribes when it is first asked."""

import struct
import threading
import time
from collections.abc import Iterator
from dataclasses import replace

from geometry_msgs.msg import PoseStamped
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile
from rosgraph_msgs.msg import Clock

from ....errors import PoseDmpError
from ....faults import Fault
from ....geometry.frames import same_frame
from ....geometry.pose import checked_pose
from ....geometry.quaternion import Array
from ....world.transforms import HISTORY, Link, TransformTree, compose
from ..messages.conversions import pose_from_msg
from ..messages.interfaces import import_interface
from ..messages.wire import SECOND, read_clock
from .backlog import Backlog, attempts

MAX_AGE = 1.0  # s

_LATCHED = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)
_OLDEST_TICK = 0.5  # s


class Transforms:
    """A missing or stale transform is a Fault, after `patience` seconds of waiting for it."""

    def __init__(self, node: Node, max_age: float = MAX_AGE, patience: float = 2.0) -> None:
        self._node, self._patience = node, patience
        self._tree = TransformTree(max_age)
        self._lock = threading.Lock()
        self._static: dict[str, Link] = {}
        self._topics: tuple[Backlog, Backlog] | None = None
        self._simulated: tuple[float, float] | None = None  # /clock, and since when at most

    def listen(self) -> None:
        """Subscribe now, for a history that reaches further back."""
        with self._lock:
            self._update()

    def frame_pose(self, frame: str, base: str, stamp: float | None = None) -> Array:
        if not frame.lstrip("/"):
            raise PoseDmpError("the name of a TF frame is empty")
        for last in attempts(self._patience):
            with self._lock:
                self._update()
                try:
                    pose = self._tree.frame_pose(frame, base, stamp)
                    break
                except Fault:
                    if last:
                        raise
        return pose

    def pose_in(self, stamped: PoseStamped, base: str, name: str = "the pose") -> Array:
        """An empty frame is the base, which needs no TF. A stamp of 0 means the latest."""
        pose, header = checked_pose(name, pose_from_msg(stamped.pose)), stamped.header
        if not header.frame_id or same_frame(header.frame_id, base):
            return pose
        stamp = header.stamp.sec + header.stamp.nanosec / SECOND
        return compose(self.frame_pose(header.frame_id, base, stamp or None), pose)

    def snapshot(self) -> TransformTree:
        """The tree as it is now, to look frames up in later. Listens for `max_age` first."""
        for _ in attempts(self._tree.max_age):
            self.listen()
        with self._lock:
            moving = {child: history.copy() for child, history in self._tree.moving.items()}
            return replace(self._tree, moving=moving)

    def _update(self) -> None:
        if self._topics is None:
            kind, node = import_interface("tf2_msgs/msg/TFMessage"), self._node
            node.create_subscription(kind, "/tf_static", self._keep_static, _LATCHED, raw=True)
            self._topics = Backlog(node, kind, "/tf", HISTORY), Backlog(node, Clock, "/clock", 1)
        tree, (transforms, ticks) = self._tree, (topic.take() for topic in self._topics)
        if not transforms.complete:
            tree.moving.clear()  # a newer transform of any frame may have been pushed out
        for data in transforms.messages:
            for child, link in read_transforms(data):
                tree.add(child, link)
        tree.static = self._static.copy()

        # The node may keep wall time in a simulation. An old tick would make old stamps fresh.
        if ticks.messages:
            self._simulated = read_clock(ticks.messages[-1]) / SECOND, ticks.since
        tree.clocks = {"the wall clock": time.time()}
        if self._simulated and time.monotonic() - self._simulated[1] < _OLDEST_TICK:
            tree.clocks["/clock"] = self._simulated[0]

    def _keep_static(self, data: bytes) -> None:
        self._static.update(list(read_transforms(data)))


def read_transforms(data: bytes) -> Iterator[tuple[str, Link]]:
    """The children and links in a serialised TFMessage, at a fraction of rclpy's cost."""
    order = "<" if data[1] & 1 else ">"
    body, place = data[4:], 4

    def read(layout: str, alignment: int = 4) -> tuple:
        nonlocal place
        start = place + -place % alignment
        place = start + struct.calcsize(order + layout)
        return struct.unpack_from(order + layout, body, start)

    def read_frame() -> str:
        (text,) = read(f"{read('I')[0]}s")
        return text.rstrip(b"\0").decode(errors="replace").lstrip("/")

    for _ in range(struct.unpack_from(order + "I", body)[0]):
        seconds, nanoseconds = read("iI")
        parent, child = read_frame(), read_frame()
        yield child, Link(seconds + nanoseconds / SECOND, parent, read("7d", 8))
