"""The objects of a plan for RViz: faint where they were shown, and solid where they are now."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

from geometry_msgs.msg import Vector3
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile
from std_msgs.msg import ColorRGBA, Header

from ....errors import PoseDmpError
from ....geometry.quaternion import Array
from .conversions import msg_from_pose
from .interfaces import import_interface

_LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
_SHOWN = ColorRGBA(r=0.7, g=0.7, b=0.7, a=0.4)
_NOW = ColorRGBA(r=1.0, g=0.55, b=0.0, a=1.0)
_BLOCK = Vector3(x=0.03, y=0.03, z=0.03)
_ARROW = Vector3(x=0.07, y=0.006, z=0.006)  # along the object's x, so that a turn can be seen
_TEXT = Vector3(z=0.025)
_ABOVE = 0.05  # m


class ObjectMarkers:
    """Without visualization_msgs there is no RViz either, so it then does nothing."""

    def __init__(self, node: Node) -> None:
        try:
            self._marker = import_interface("visualization_msgs/msg/Marker")
            self._array = import_interface("visualization_msgs/msg/MarkerArray")
        except PoseDmpError:
            self._publisher = None
        else:
            self._publisher = node.create_publisher(self._array, "planned_objects", _LATCHED)

    def show(
        self,
        shown: Mapping[str, Array],
        now: Mapping[str, Array],
        frame: str,
        more: Callable[[Any], Iterable[Any]] = lambda _: (),
    ) -> None:
        """Replaces the earlier markers. An object that `now` leaves out has not moved.

        `more` makes further markers, given their class.
        """
        if self._publisher is None:
            return
        header = Header(frame_id=frame)
        markers = [self._marker(header=header, action=self._marker.DELETEALL)]
        for group, poses, color in (("as shown", shown, _SHOWN), ("now", {**shown, **now}, _NOW)):
            for name, pose in poses.items():
                for marker in self._parts(name, pose):
                    marker.header, marker.ns, marker.id = header, group, len(markers)
                    marker.color = color
                    markers.append(marker)
        for marker in more(self._marker):
            marker.header, marker.id = header, len(markers)
            markers.append(marker)
        self._publisher.publish(self._array(markers=markers))

    def _parts(self, name: str, pose: Array) -> list[Any]:
        marker = self._marker
        label = marker(type=marker.TEXT_VIEW_FACING, pose=msg_from_pose(pose), scale=_TEXT)
        label.text = name
        label.pose.position.z += _ABOVE
        return [
            marker(type=marker.CUBE, pose=msg_from_pose(pose), scale=_BLOCK),
            marker(type=marker.ARROW, pose=msg_from_pose(pose), scale=_ARROW),
            label,
        ]
