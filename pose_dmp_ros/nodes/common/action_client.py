"""An action client for threads other than the executor's."""

import threading
from collections.abc import Callable
from typing import Any

from rclpy.action import ActionClient
from rclpy.node import Node
from rclpy.task import Future


class ThreadedActionClient(ActionClient):
    """rclpy notes a request only after sending it, and drops a reply that comes in between.

    The goal would then run with nobody to watch or cancel it. So replies wait for `request`.
    """

    def __init__(self, node: Node, kind: type, name: str) -> None:
        self._requesting = threading.Lock()
        super().__init__(node, kind, name)

    def request(self, send: Callable[..., Future], *arguments: Any) -> Future:
        """`send` is `send_goal_async`, or such a method of a goal's handle."""
        with self._requesting:
            return send(*arguments)

    async def execute(self, taken_data: Any) -> None:
        with self._requesting:
            await super().execute(taken_data)
