"""The arm's URDF and its measured joints, for threads other than the executor's.

Each topic is subscribed to when it is first needed.
"""

import threading
import time
from collections.abc import Sequence

import numpy as np
from rclpy.node import Node
from rclpy.serialization import deserialize_message
from rclpy.subscription import Subscription
from sensor_msgs.msg import JointState
from std_msgs.msg import String

from ....faults import Code, Fault
from ....geometry.quaternion import Array
from .backlog import Backlog, attempts
from .polling import latched

_QUEUE = 50  # so that a fast publisher does not push out a slow one's message between two polls
_FRESH = 0.02  # s before the call


class ArmDescription:
    """What does not come within `patience` seconds is a Fault."""

    def __init__(self, node: Node, patience: float = 2.0) -> None:
        self._node, self._patience = node, patience
        self._lock = threading.Lock()
        self._description: Subscription | None = None
        self._urdf = ""
        self._states: Backlog | None = None
        self._positions: dict[str, tuple[float, float]] = {}  # by name: since when, and the value

    @property
    def published(self) -> bool:
        """Whether both topics are there, without waiting for either."""
        urdfs, states = (
            self._node.count_publishers(self._node.resolve_topic_name(topic))
            for topic in ("robot_description", "joint_states")
        )
        return bool(states and (urdfs or self._urdf))

    def latest_urdf(self) -> str:
        """Empty until one has come."""
        with self._lock:
            self._description = self._description or self._node.create_subscription(
                String, "robot_description", self._keep_urdf, latched(1)
            )
        return self._urdf

    def urdf(self) -> str:
        for _ in attempts(self._patience):
            if urdf := self.latest_urdf():
                return urdf
        topic = self._node.resolve_topic_name("robot_description")
        raise Fault(
            Code.NODE_LOST,
            f"no URDF has come on {topic} within {self._patience:g} s; "
            "is robot_state_publisher running in this namespace?",
        )

    def joints(self, names: Sequence[str]) -> Array:
        """The positions in that order. They arrive during the call, so stamps do not matter."""
        began, topic = time.monotonic(), self._node.resolve_topic_name("joint_states")
        for _ in attempts(self._patience):
            heard = self.heard_since(began)
            missing = [name for name in names if name not in heard]
            if not missing:
                if bad := [name for name in names if not np.isfinite(heard[name])]:
                    raise Fault(Code.NO_POSE, f"{topic} has NaN or infinity for {', '.join(bad)}")
                return np.array([heard[name] for name in names])
        problem = f"no position of {', '.join(missing)}" if heard else "no joint position"
        others = f"; it has {', '.join(sorted(heard))}" if heard else ""
        raise Fault(
            Code.NO_POSE, f"{problem} has come on {topic} within {self._patience:g} s{others}"
        )

    def heard_since(self, moment: float) -> dict[str, float]:
        """The positions by name that have come since about then. To be polled."""
        oldest = moment - _FRESH
        with self._lock:
            self._states = self._states or Backlog(self._node, JointState, "joint_states", _QUEUE)
            messages, since, _ = self._states.take()
            for data in messages if since >= oldest else ():
                state = deserialize_message(data, JointState)
                if len(state.name) == len(state.position):
                    for name, position in zip(state.name, state.position, strict=True):
                        self._positions[name] = since, position
            return {name: value for name, (at, value) in self._positions.items() if at >= oldest}

    def _keep_urdf(self, message: String) -> None:
        self._urdf = message.data
