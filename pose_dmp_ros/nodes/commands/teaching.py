"""Have the library node record and learn."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from std_srvs.srv import Trigger

from ...errors import PoseDmpError
from ...files.library.summary import Summary
from ...msg import LearnOptions, NamedPose
from ...srv import ListPrimitives, StopRecording
from ..common.messages.conversions import msg_from_pose
from ..common.messages.primitives import summary_from_info
from .connection import LIBRARY, Connection


class Contents(NamedTuple):
    path: str
    ids: list[str]
    tasks: list[str]
    damage: str


class Taught(NamedTuple):
    success: bool
    message: str
    file: str
    parts: list[Summary]
    starts: list[float]


def library_contents(connection: Connection) -> Contents:
    reply = connection.call(LIBRARY, ListPrimitives, f"{LIBRARY}/list", ListPrimitives.Request())
    if not reply.success:
        raise PoseDmpError(reply.message)
    ids = [info.id for info in reply.primitives]
    return Contents(reply.library_path, ids, list(reply.tasks), reply.message)


def start_recording(connection: Connection) -> str:
    """Returns what is being recorded, and any warnings."""
    reply = connection.call(LIBRARY, Trigger, f"{LIBRARY}/start_recording", Trigger.Request())
    if reply.message.startswith("already recording"):
        raise PoseDmpError("a recording is under way; `pose-dmp record --finish` ends and keeps it")
    if not reply.success:
        raise PoseDmpError(reply.message)
    return reply.message


def stop_recording(
    connection: Connection,
    objects: Mapping[str, Sequence[float]],
    options: Mapping[str, Any],
    pose: str = "",
    save_only: bool = False,
) -> Taught:
    """`options` are the other fields of LearnOptions."""
    poses = [NamedPose(name=name, pose=msg_from_pose(at)) for name, at in objects.items()]
    request = StopRecording.Request(
        options=LearnOptions(objects=poses, **options), pose=pose, save_only=save_only
    )
    reply = connection.call(LIBRARY, StopRecording, f"{LIBRARY}/stop_recording", request)
    if reply.message.startswith("not recording"):
        raise PoseDmpError("no recording is under way")
    parts = list(map(summary_from_info, reply.primitives))
    return Taught(reply.success, reply.message, reply.recording_file, parts, list(reply.starts))
