"""Between messages and the motion code's values."""

from array import array
from collections.abc import Iterable

import numpy as np
from builtin_interfaces.msg import Time
from geometry_msgs.msg import Point, Pose, PoseStamped, Quaternion, Twist, Vector3
from nav_msgs.msg import Path as PathMsg
from std_msgs.msg import Header

from ...geometry.path import Path
from ...geometry.quaternion import Array
from ...learning.primitive import Primitive
from ...learning.recording import Recording
from ...msg import Peaks, PrimitiveInfo
from ...msg import Primitive as PrimitiveMsg
from ...planning.limits import UNITS, Limits
from ...planning.plan import Plan
from ...srv import InternalCommand
from .wire import SECOND

_PATH_SPACING = 0.02  # s
_MOST_PATH_POSES = 2000


def floats(values: Array) -> "array[float]":
    """In the one type that a message takes without checking each element."""
    return array("d", np.asarray(values, dtype=float).tobytes())


def msg_from_time(nanoseconds: int) -> Time:
    return Time(sec=nanoseconds // SECOND, nanosec=nanoseconds % SECOND)


def msg_from_pose(pose: Iterable[float]) -> Pose:
    x, y, z, qx, qy, qz, qw = map(float, pose)
    return Pose(position=Point(x=x, y=y, z=z), orientation=Quaternion(x=qx, y=qy, z=qz, w=qw))


def pose_from_msg(msg: Pose) -> Array:
    p, q = msg.position, msg.orientation
    return np.array([p.x, p.y, p.z, q.x, q.y, q.z, q.w])


def msg_from_twist(twist: Iterable[float]) -> Twist:
    vx, vy, vz, wx, wy, wz = map(float, twist)
    return Twist(linear=Vector3(x=vx, y=vy, z=vz), angular=Vector3(x=wx, y=wy, z=wz))


def twist_from_msg(msg: Twist) -> Array:
    v, w = msg.linear, msg.angular
    return np.array([v.x, v.y, v.z, w.x, w.y, w.z])


def peaks_from_msg(msg: Peaks) -> dict[str, float]:
    return {name: getattr(msg, name) for name in UNITS}


def path_from_samples(times: Array, poses: Array, frame: str) -> PathMsg:
    """The poses, thinned out, with stamps that count from 0."""
    count = min(_MOST_PATH_POSES, round(times[-1] / _PATH_SPACING) + 2)
    kept = np.unique(np.searchsorted(times[:-1], np.linspace(0, times[-1], count)))
    stamped = [
        PoseStamped(
            header=Header(stamp=msg_from_time(round(time * SECOND)), frame_id=frame),
            pose=msg_from_pose(pose),
        )
        for time, pose in zip(times[kept].tolist(), poses[kept].tolist(), strict=True)
    ]
    return PathMsg(header=Header(frame_id=frame), poses=stamped)


def info_from_primitive(primitive: Primitive) -> PrimitiveInfo:
    return PrimitiveInfo(
        id=primitive.name,
        frame_id=primitive.frame,
        source=primitive.source.encode(errors="replace").decode(),  # a file name may be no UTF-8
        duration=primitive.duration,
        kernels=primitive.kernels,
        start=msg_from_pose(primitive.start),
        goal=msg_from_pose(primitive.goal),
    )


def msg_from_primitive(primitive: Primitive) -> PrimitiveMsg:
    shown = primitive.demonstration
    return PrimitiveMsg(
        info=info_from_primitive(primitive),
        stiffness=float(primitive.stiffness),
        breaks=floats(primitive.breaks),
        weights=floats(primitive.weights),
        demonstration=floats(np.column_stack([shown.times, shown.poses])),
    )


def primitive_from_msg(msg: PrimitiveMsg) -> Primitive:
    rows, info = np.reshape(msg.demonstration, (-1, 8)), msg.info
    shown = Recording(rows[:, 0], rows[:, 1:4], rows[:, 4:], info.frame_id, info.source)
    weights = np.reshape(msg.weights, (-1, 7))
    return Primitive(info.id, shown, weights, msg.stiffness, np.asarray(msg.breaks))


def command_from_plan(plan: Plan, peaks: dict[str, float]) -> InternalCommand.Request:
    return InternalCommand.Request(
        names=plan.names,
        goals=floats(plan.goals),
        via_times=floats(plan.via_times),
        stiffness=floats(plan.stiffness),
        breaks=floats(plan.path.breaks),
        coefficients=floats(plan.path.coefficients),
        peaks=Peaks(**peaks),
    )


def plan_from_command(command: InternalCommand.Request) -> Plan:
    return Plan(
        names=tuple(command.names),
        goals=np.reshape(command.goals, (-1, 7)),
        via_times=np.asarray(command.via_times),
        stiffness=np.asarray(command.stiffness),
        path=Path(np.asarray(command.breaks), np.reshape(command.coefficients, (-1, 6, 7))),
    )


def write_limits(limits: Limits, reply: InternalCommand.Response) -> None:
    reply.limits = Peaks(**{name: getattr(limits, name) for name in UNITS})
    reply.workspace = [*limits.workspace_min, *limits.workspace_max]


def limits_from_reply(reply: InternalCommand.Response) -> Limits:
    low, high = tuple(reply.workspace[:3]), tuple(reply.workspace[3:])
    return Limits(workspace_min=low, workspace_max=high, **peaks_from_msg(reply.limits))
