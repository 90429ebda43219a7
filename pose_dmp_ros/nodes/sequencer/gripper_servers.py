"""The three kinds of server: how each is asked for a width, and how it tells the width reached."""

import math
from typing import Any

from sensor_msgs.msg import JointState

from ...executive.gripper.settings import FRANKA, OLDER, PARALLEL, GripperSettings
from ..common.messages.interfaces import import_interface


class JointServer:
    """ros2_controllers' older gripper controller. Positions are those of one joint."""

    interface = "control_msgs/action/GripperCommand"

    def __init__(self, settings: GripperSettings) -> None:
        self.action_type = import_interface(self.interface)
        self._settings = settings

    def goal(self, width: float) -> Any:
        goal = self.action_type.Goal()
        goal.command.position, goal.command.max_effort = (
            self._position(width),
            self._settings.effort,
        )
        return goal

    def width(self, report: Any) -> float:
        """From a result or a feedback."""
        return self._settings.width_at(report.position)

    def _position(self, width: float) -> float:
        return self._settings.position_at(width)


class ParallelServer(JointServer):
    """Its parallel gripper controller, which takes exactly one position and ignores the name."""

    interface = "control_msgs/action/ParallelGripperCommand"

    def goal(self, width: float) -> Any:
        command = JointState(position=[self._position(width)], effort=[self._settings.effort])
        return self.action_type.Goal(command=command)

    def width(self, report: Any) -> float:
        return self._settings.width_at(next(iter(report.state.position), math.nan))


class FrankaServer(JointServer):
    """franka_gripper is asked for half the width, but reports the whole."""

    def width(self, report: Any) -> float:
        return report.position

    def _position(self, width: float) -> float:
        return width / 2


SERVERS = {FRANKA: FrankaServer, PARALLEL: ParallelServer, OLDER: JointServer}
