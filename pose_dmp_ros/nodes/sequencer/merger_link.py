"""The executive's commands to the merger, and the merger's status, as private messages."""

from collections.abc import Callable
from functools import partial

from rclpy.node import Node
from rclpy.task import Future
from std_msgs.msg import UInt64

from ...errors import PoseDmpError
from ...executive.commands import AskMerger, Call
from ...executive.events import Answered, Event
from ...msg import InternalPacket
from ...srv import InternalCommand
from ..common.messages.packets import pack, unpack
from ..common.private_names import COMMAND, HEARTBEAT, STATUS


class MergerLink:
    def __init__(self, node: Node, post: Callable[[Event], None]) -> None:
        self._post = post
        self._commands = node.create_client(InternalCommand, COMMAND)
        self._heartbeats = node.create_publisher(UInt64, HEARTBEAT, 1)
        node.create_subscription(InternalPacket, STATUS, lambda status: post(unpack(status)), 1)
        self._sent: dict[Call, Future] = {}

    def ask(self, call: AskMerger) -> None:
        """Without a merger it is lost, and the executive asks again."""
        if self._commands.service_is_ready():
            request = InternalCommand.Request(command=pack(call.command))
            future = self._sent[call] = self._commands.call_async(request)
            future.add_done_callback(partial(self._note_reply, call))

    def drop(self, call: Call) -> None:
        if future := self._sent.pop(call, None):
            self._commands.remove_pending_request(future)

    def beat(self, run_id: int) -> None:
        self._heartbeats.publish(UInt64(data=run_id))

    def _note_reply(self, call: AskMerger, future: Future) -> None:
        self._sent.pop(call, None)
        try:
            self._post(Answered(call, unpack(future.result().reply)))
        except PoseDmpError as error:
            self._post(Answered(call, error=error))
