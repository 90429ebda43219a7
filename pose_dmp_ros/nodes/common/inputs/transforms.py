"""Poses from TF, for threads other than the executor's. It subscribes when it is first asked."""

import struct
import threading
import time
import warnings
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache

from geometry_msgs.msg import PoseStamped
from rclpy.node import Node
from rosgraph_msgs.msg import Clock

from ....errors import PoseDmpError, PoseDmpWarning
from ....faults import Fault
from ....geometry.frames import same_frame
from ....geometry.pose import checked_pose, compose
from ....geometry.quaternion import Array
from ....world.transforms import HISTORY, MAX_AGE, Link, TransformTree, age_by_nearest, age_in_words
from ..messages.conversions import pose_from_msg
from ..messages.interfaces import import_interface
from ..messages.wire import SECOND, read_clock
from .backlog import Backlog, attempts
from .polling import latched

LONG_AGO = 10.0  # s; tf2 keeps no transform for longer

_OLDEST_TICK = 0.5  # s
_SIMULATED = "/clock"
_LAYOUTS = [
    [struct.Struct(order + each).unpack_from for each in ("iII", "I", "7d")] for order in "><"
]


class Transforms:
    """A missing or stale transform is a Fault, after `patience` seconds of waiting for it."""

    def __init__(self, node: Node, max_age: float = MAX_AGE, patience: float = 2.0) -> None:
        self._node, self._patience = node, patience
        self._tree = TransformTree(max_age)
        self._lock = threading.Lock()
        self._transforms: Backlog | None = None
        self._ticks: Backlog | None = None
        self._simulated: tuple[float, float] | None = None  # /clock, and since when at most

    def listen(self) -> None:
        """Subscribe now, for a history that reaches further back."""
        with self._lock:
            self._update()

    def newest_pose(self, frame: str, base: str) -> Array:
        """As `frame_pose`, but the Fault comes at once. For following a frame."""
        return self._look_up(frame, base, None)

    def frame_pose(self, frame: str, base: str, stamp: float | None = None) -> Array:
        for _ in attempts(self._patience):
            with suppress(Fault):
                return self._look_up(frame, base, stamp)
        return self._look_up(frame, base, stamp)

    def pose_in(self, stamped: PoseStamped, base: str, name: str = "the pose") -> Array:
        """An empty frame is the base, which needs no TF. A stamp of 0 means the latest."""
        pose, header = checked_pose(name, pose_from_msg(stamped.pose)), stamped.header
        stamp = header.stamp.sec + header.stamp.nanosec / SECOND
        if header.frame_id and not same_frame(header.frame_id, base):
            pose = compose(self.frame_pose(header.frame_id, base, stamp or None), pose)
        if stamp and abs(time.time() - stamp) > LONG_AGO:
            age, clock = age_by_nearest(self._clocks(), stamp)
            if abs(age) > LONG_AGO:
                message = f"the stamp of {name} is {age_in_words(age, clock)}; it may have moved"
                warnings.warn(message, PoseDmpWarning, stacklevel=2)
        return pose

    def snapshot(self) -> TransformTree:
        """The tree as it is now, to look frames up in later. Listens for `max_age` first."""
        for _ in attempts(self._tree.max_age):
            self.listen()
        with self._lock:
            moving = {child: history.copy() for child, history in self._tree.moving.items()}
            return replace(self._tree, static=self._tree.static.copy(), moving=moving)

    def _look_up(self, frame: str, base: str, stamp: float | None) -> Array:
        if not frame.lstrip("/"):
            raise PoseDmpError("the name of a TF frame is empty")
        with self._lock:
            self._update()
            return self._tree.frame_pose(frame, base, stamp)

    def _clocks(self) -> dict[str, float]:
        """With a simulation's time, if there is one. Its first tick is waited for."""
        ticking = self._node.count_publishers(self._node.resolve_topic_name(_SIMULATED))
        for _ in attempts(self._patience):
            with self._lock:
                self._read_clocks()
                if self._simulated or not ticking:
                    break
        last = {_SIMULATED: self._simulated[0]} if self._simulated and ticking else {}
        return self._tree.clocks | last

    def _update(self) -> None:
        if self._transforms is None:
            kind, node = import_interface("tf2_msgs/msg/TFMessage"), self._node
            self._transforms = Backlog(node, kind, "/tf", HISTORY)
            node.create_subscription(kind, "/tf_static", self._keep_static, latched(100), raw=True)
        self._read_clocks()
        batch = self._transforms.take()
        if not batch.complete:
            self._tree.moving.clear()  # a newer transform of any frame may have been pushed out
        for data in batch.messages:
            for child, link in read_transforms(data):
                self._tree.add(child, link)

    def _read_clocks(self) -> None:
        """The node may keep wall time in a simulation. An old tick would make old stamps fresh."""
        self._ticks = self._ticks or Backlog(self._node, Clock, _SIMULATED, 1)
        if (ticks := self._ticks.take()).messages:
            now = read_clock(ticks.messages[-1]) / SECOND
            if self._simulated and now < self._simulated[0]:
                self._tree.moving.clear()  # the simulation has restarted
            self._simulated = now, ticks.since
        self._tree.clocks = {"the wall clock": time.time()}
        if self._simulated and time.monotonic() - self._simulated[1] < _OLDEST_TICK:
            self._tree.clocks[_SIMULATED] = self._simulated[0]

    def _keep_static(self, data: bytes) -> None:
        with self._lock:
            self._update()  # what came on /tf before it must not win over it
            for child, link in read_transforms(data):
                self._tree.add_static(child, link)


def read_transforms(data: bytes) -> Iterator[tuple[str, Link]]:
    """The children and links in a serialised TFMessage, at a fraction of rclpy's cost."""
    header, count, numbers = _LAYOUTS[data[1] & 1]
    at = 8
    for _ in range(count(data, 4)[0]):
        seconds, nanoseconds, length = header(data, at)
        at += 12 + length
        parent = _frame_name(data[at - length : at])
        (length,) = count(data, at := at + -at % 4)
        at += 4 + length
        child = _frame_name(data[at - length : at])
        at += 56 + (4 - at) % 8  # doubles align to 8, from byte 4 on
        yield child, Link(seconds + nanoseconds / SECOND, parent, numbers(data, at - 56))


@lru_cache(maxsize=1000)
def _frame_name(text: bytes) -> str:
    return text.rstrip(b"\0").decode(errors="replace").lstrip("/")
