"""Poses and stamps out of a bag's messages."""

import warnings
from array import array
from collections.abc import Callable, Iterator
from operator import attrgetter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ....errors import PoseDmpError, PoseDmpWarning
from ....geometry.quaternion import Array
from ....learning.recording import MIN_DURATION
from ...progress import Progress

_COVARIANT = attrgetter("pose.pose.position", "pose.pose.orientation")
POSE_OF: dict[str, Callable[[Any], tuple[Any, Any]]] = {
    "geometry_msgs/msg/PoseStamped": attrgetter("pose.position", "pose.orientation"),
    "geometry_msgs/msg/PoseWithCovarianceStamped": _COVARIANT,
    "nav_msgs/msg/Odometry": _COVARIANT,
    "geometry_msgs/msg/TransformStamped": attrgetter("transform.translation", "transform.rotation"),
}
TF_TYPES = ("tf2_msgs/msg/TFMessage", "tf/msg/tfMessage")
_HIGHEST_RATE = 5000.0  # Hz; messages that come faster were written in one go, not recorded


class Track:
    """The poses of one topic, or of one child frame."""

    def __init__(self) -> None:
        self.frames: set[str] = set()
        self._stamps, self._received, self._poses = array("q"), array("q"), array("d")

    def __len__(self) -> int:
        return len(self._stamps)

    def add(self, header: Any, received: int, p: Any, q: Any) -> None:
        self.frames.add(header.frame_id)
        self._stamps.append(header.stamp.sec * 10**9 + header.stamp.nanosec)
        self._received.append(received)
        self._poses.extend((p.x, p.y, p.z, q.x, q.y, q.z, q.w))

    def poses(self) -> Array:
        return np.array(self._poses).reshape(-1, 7)

    def times(self, source: str, any_rate: bool = False) -> NDArray[np.int64]:
        """Nanoseconds: the header stamps or, if those stand still, when the bag got each."""
        stamps, received = np.array(self._stamps), np.array(self._received)
        if len(self) < 3 or np.ptp(stamps) > 0:
            return stamps
        fault = f"{source}: the header stamps are all {'equal' if stamps[0] else 'zero'}"
        span = np.ptp(received) * 1e-9
        if not any_rate and span < max(MIN_DURATION, len(self) / _HIGHEST_RATE):
            raise PoseDmpError(
                f"{fault} and the bag's {len(self)} poses span only {1000 * span:.3g} ms; "
                "give the sample rate with --rate HZ"
            )
        if not any_rate:
            warnings.warn(f"{fault}; took the bag's own times", PoseDmpWarning, stacklevel=2)
        return received


def messages(source: str, reader: Any, connections: list[Any]) -> Iterator[tuple[Any, int, Any]]:
    progress = Progress(f"reading {source}", sum(c.msgcount for c in connections))
    for done, (connection, received, data) in enumerate(reader.messages(connections)):
        progress.update(done)
        yield connection, received, reader.deserialize(data, connection.msgtype)
