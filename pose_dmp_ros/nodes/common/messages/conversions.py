"""Between messages and the motion code's values."""

from array import array
from collections.abc import Iterable

import numpy as np
from builtin_interfaces.msg import Time
from geometry_msgs.msg import Point, Pose, PoseStamped, Quaternion, Twist, Vector3
from nav_msgs.msg import Path as PathMsg
from std_msgs.msg import Header

from ....geometry.quaternion import Array
from .wire import SECOND

_PATH_SPACING = 0.02  # s
MOST_PATH_POSES = 2000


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


def path_from_samples(times: Array, poses: Array, frame: str) -> PathMsg:
    """The poses, thinned out, with stamps that count from 0."""
    count = min(MOST_PATH_POSES, round(times[-1] / _PATH_SPACING) + 2)
    kept = np.unique(np.searchsorted(times[:-1], np.linspace(0, times[-1], count)))
    stamped = [
        PoseStamped(
            header=Header(stamp=msg_from_time(round(time * SECOND)), frame_id=frame),
            pose=msg_from_pose(pose),
        )
        for time, pose in zip(times[kept].tolist(), poses[kept].tolist(), strict=True)
    ]
    return PathMsg(header=Header(frame_id=frame), poses=stamped)
