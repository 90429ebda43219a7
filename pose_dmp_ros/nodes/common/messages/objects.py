"""Where an object is, as a message."""

from geometry_msgs.msg import Pose, PoseStamped
from std_msgs.msg import Header

from ....errors import PoseDmpError
from ....msg import ObjectPose
from ....tasks.whereabouts import Whereabouts
from .conversions import msg_from_pose, msg_from_time, pose_from_msg
from .wire import SECOND

_NO_POSE = Pose()


def whereabouts_from(given: ObjectPose) -> Whereabouts:
    header = given.pose.header
    if not header.frame_id and given.pose.pose == _NO_POSE:
        return Whereabouts(None, given.frame or given.name)
    if given.frame:
        raise PoseDmpError(f"the object {given.name!r} has both a pose and a frame; give one")
    stamp = header.stamp.sec + header.stamp.nanosec / SECOND
    return Whereabouts(pose_from_msg(given.pose.pose), header.frame_id, stamp)


def stamped_from(at: Whereabouts) -> PoseStamped:
    assert at.pose is not None
    header = Header(stamp=msg_from_time(round(at.stamp * SECOND)), frame_id=at.frame)
    return PoseStamped(header=header, pose=msg_from_pose(at.pose))
