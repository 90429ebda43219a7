"""The three kinds of server: how each is asked for a width, and how it tells the width reached."""

import math
from typing import Any

from sensor_msgs.msg import JointState

from ...common.messages.interfaces import import_interface
from .parameters import FRANKA, OLDER, PARALLEL, GripperSettings


class JointServer:
    """ros2_controllers' older gripper controller. Positions are those of one joint."""

    interface = "control_msgs/action/GripperCommand"

    def __init__(self, settings: GripperSettings) -> None:
        self.action_type = import_interface(self.interface)
        self._effort, self._closed = settings.effort, settings.closed_position
        self._per_metre = (settings.open_position - self._closed) / settings.open_width

    def goal(self, width: float) -> Any:
        goal = self.action_type.Goal()
        goal.command.position, goal.command.max_effort = self._position(width), self._effort
        return goal

    def width(self, report: Any) -> float:
        """From a result or a feedback."""
        return (report.position - self._closed) / self._per_metre

    def _position(self, width: float) -> float:
        return self._closed + width * self._per_metre


class ParallelServer(JointServer):
    """Its parallel gripper controller, which takes exactly one position and ignores the name."""

    interface = "control_msgs/action/ParallelGripperCommand"

    def goal(self, width: float) -> Any:
        command = JointState(position=[self._position(width)], effort=[self._effort])
        return self.action_type.Goal(command=command)

    def width(self, report: Any) -> float:
        position = next(iter(report.state.position), math.nan)
        return (position - self._closed) / self._per_metre


class FrankaServer(JointServer):
    """franka_gripper is asked for half the width, but reports the whole."""

    def width(self, report: Any) -> float:
        return report.position

    def _position(self, width: float) -> float:
        return width / 2


SERVERS = {FRANKA: FrankaServer, PARALLEL: ParallelServer, OLDER: JointServer}
