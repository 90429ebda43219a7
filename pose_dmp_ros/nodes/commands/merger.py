"""What the commands say to the merger itself. Nothing here starts a motion."""

from ...srv import InternalCommand
from ...streaming.protocol import Command, Describe, Pause, Reply
from ..common.messages.packets import pack, unpack
from ..common.private_names import COMMAND
from .connection import MERGER, Connection


def describe(connection: Connection, prepare: bool = False) -> Reply:
    """With `prepare`, the merger also examines its controller, as it does before a motion."""
    return _ask(connection, Describe(prepare=prepare))


def set_paused(connection: Connection, paused: bool) -> float:
    """Returns the speed scale that is now asked for."""
    reply = _ask(connection, Pause(paused))
    if reply.fault:
        raise reply.fault
    assert reply.speed
    return reply.speed.scale


def _ask(connection: Connection, command: Command) -> Reply:
    client = connection.node.create_client(InternalCommand, COMMAND)
    request = InternalCommand.Request(command=pack(command))
    return unpack(connection.repeat(MERGER, client, request).reply)
