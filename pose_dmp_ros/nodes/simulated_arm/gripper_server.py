"""The simulated fingers behind the action of franka_gripper, with that server's habits.

A goal's position is half the width, while the result's and the feedback's is all of it. A grasp
that stops too far from the width asked for is aborted, and `stalled` is never set.
"""

import threading
import time
from typing import Any

from rclpy.action import ActionServer, CancelResponse
from rclpy.action.server import ServerGoalHandle
from rclpy.callback_groups import ReentrantCallbackGroup

from ...errors import PoseDmpError
from ...executive.gripper.moves import Report
from ...sim.arms.hand import Hand
from ..common.hosting import HostedNode
from ..common.messages.interfaces import import_interface

_POLL = 0.02  # s


class GripperServer:
    def __init__(self, node: HostedNode, hand: Hand, stepping: threading.Lock) -> None:
        """`stepping` is held while the physics uses the hand."""
        self._node, self._hand, self._stepping = node, hand, stepping
        self._action = import_interface("control_msgs/action/GripperCommand")
        self._commands = 0  # only the newest has the fingers
        self._server = ActionServer(
            node,
            self._action,
            "franka_gripper/gripper_action",
            self._execute,
            callback_group=ReentrantCallbackGroup(),
            cancel_callback=lambda _: CancelResponse.ACCEPT,
        )

    async def _execute(self, handle: ServerGoalHandle) -> Any:
        command = handle.request.command
        try:
            with self._stepping:
                self._hand.command(2 * command.position, command.max_effort)
                number = self._commands = self._commands + 1
        except PoseDmpError as error:
            self._node.get_logger().error(str(error))
            handle.abort()
            return self._action.Result()
        reached, _, width, _ = await self._node.in_thread(
            lambda: self._await_fingers(handle, number)
        )
        if handle.is_cancel_requested:
            handle.canceled()
        elif reached:
            handle.succeed()
        else:
            handle.abort()
        return self._action.Result(position=width, reached_goal=reached)

    def _await_fingers(self, handle: ServerGoalHandle, number: int) -> Report:
        hand = self._hand
        while True:
            with self._stepping:
                if self._commands != number or self._node.stopping:
                    return Report(False, False, hand.width)
                if handle.is_cancel_requested:
                    hand.stop()
                if report := hand.report():
                    return report
            handle.publish_feedback(self._action.Feedback(position=hand.width))
            time.sleep(_POLL)
