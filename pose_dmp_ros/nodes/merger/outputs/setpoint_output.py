"""The publishers towards the controller, and whether it listens."""

import time
from typing import Any

from geometry_msgs.msg import PoseStamped, Twist, TwistStamped
from rclpy.node import Node

from ....faults import Code, Fault
from ....geometry.trajectory import Setpoint
from ....streaming.run import Run
from ...common.messages.wire import stamped_writer, write_twist
from .controller_tip import ControllerTip
from .listeners import Listeners
from .publisher_mark import PublisherMark

_LINGER = 0.3  # s that an exclusive publisher outlives its last use, so that all is delivered


class SetpointOutput:
    def __init__(self, node: Node, values: dict[str, Any], tip: str) -> None:
        """`tip` is the link whose pose is measured, or empty if a topic gives the pose."""
        self._node = node
        self._name, self._depth = values["target_pose_topic"], values["target_queue_depth"]
        self._exclusive = values["exclusive_target"]
        self._topic = node.resolve_topic_name(self._name)
        self._write_pose = stamped_writer(PoseStamped, values["frame_id"])
        kind = Twist if values["twist_type"] == "Twist" else TwistStamped
        self._write_twist = (
            write_twist if kind is Twist else stamped_writer(kind, values["frame_id"])
        )
        self._twists = node.create_publisher(kind, "target_twist", self._depth)
        self._poses: Any = None
        self._listeners = Listeners(node, self._topic)
        self._tip = ControllerTip(node, self._topic, tip) if tip else None
        self._used = 0.0
        self._mark = PublisherMark(self._topic) if self._exclusive else None
        if not self._exclusive:
            self._advertise()

    def acquire(self) -> None:
        self._advertise()
        if self._tip:
            self._tip.require_same()

    def _advertise(self) -> None:
        self._used = time.monotonic()
        if self._poses is None:
            if self._mark and self._mark.wait:
                raise Fault(
                    Code.NO_CONTROLLER,
                    f"the merger before this one was killed, and the controller ignores "
                    f"{self._topic} while it counts both; try again in {self._mark.wait:.0f} s",
                )
            if self._mark:
                self._mark.set()
            self._poses = self._node.create_publisher(PoseStamped, self._name, self._depth)
        self._listeners.look_again()

    def take_on(self, run: Run) -> None:
        """Any controller of poses will do."""

    @property
    def releasable(self) -> bool:
        return bool(self._exclusive and self._poses and time.monotonic() - self._used > _LINGER)

    def release(self) -> None:
        if self._poses:
            self._node.destroy_publisher(self._poses)
        self._poses = None
        if self._mark:
            self._mark.clear()

    def publish(self, stamp: int, setpoint: Setpoint) -> None:
        self._poses.publish(self._write_pose(stamp, setpoint.pose))
        self._twists.publish(self._write_twist(stamp, setpoint.twist))

    def fault(self) -> Fault | None:
        """Why the setpoints would not be obeyed. To be asked regularly while they flow."""
        self._used = time.monotonic()
        if fault := self._listeners.fault(self._poses):
            return fault
        if self._exclusive and self._node.count_publishers(self._topic) > 1:
            return Fault(
                Code.NO_CONTROLLER,
                f"{self._topic} has a second publisher, so the controller ignores its targets",
            )
        return None
