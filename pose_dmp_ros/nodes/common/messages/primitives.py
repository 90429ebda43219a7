"""Primitives as the library sends them."""

import numpy as np

from ....learning.gripper import Grip
from ....learning.primitive import Primitive
from ....learning.recording import Recording
from ....msg import Grip as GripMsg
from ....msg import NamedPose, PrimitiveInfo
from ....msg import Primitive as PrimitiveMsg
from .conversions import floats, msg_from_pose, pose_from_msg


def info_from_primitive(primitive: Primitive, warning: str = "") -> PrimitiveInfo:
    return PrimitiveInfo(
        id=primitive.name,
        frame_id=primitive.frame,
        source=primitive.source.encode(errors="replace").decode(),  # a file name may be no UTF-8
        duration=primitive.duration,
        kernels=primitive.kernels,
        start=msg_from_pose(primitive.start),
        goal=msg_from_pose(primitive.goal),
        objects=[NamedPose(name=n, pose=msg_from_pose(at)) for n, at in primitive.objects.items()],
        grip=_msg_from_grip(primitive.grip),
        warning=warning,
    )


def msg_from_primitive(primitive: Primitive, warning: str = "") -> PrimitiveMsg:
    shown = primitive.demonstration
    return PrimitiveMsg(
        info=info_from_primitive(primitive, warning),
        stiffness=float(primitive.stiffness),
        breaks=floats(primitive.breaks),
        weights=floats(primitive.weights),
        demonstration=floats(np.column_stack([shown.times, shown.poses])),
    )


def primitive_from_msg(msg: PrimitiveMsg) -> Primitive:
    rows, info = np.reshape(msg.demonstration, (-1, 8)), msg.info
    shown = Recording(rows[:, 0], rows[:, 1:4], rows[:, 4:], info.frame_id, info.source)
    weights = np.reshape(msg.weights, (-1, 7))
    objects = {each.name: pose_from_msg(each.pose) for each in info.objects}
    breaks, grip = np.asarray(msg.breaks), _grip_from_msg(info.grip)
    return Primitive(info.id, shown, weights, msg.stiffness, breaks, objects, grip)


def _msg_from_grip(grip: Grip | None) -> GripMsg:
    if grip is None:
        return GripMsg()
    return GripMsg(
        recorded=True,
        is_switch=grip.switch,
        start=float(grip.start),
        acts=grip.end is not None,
        end=float(grip.end or 0),
    )


def _grip_from_msg(msg: GripMsg) -> Grip | None:
    return Grip(msg.start, msg.end if msg.acts else None, msg.is_switch) if msg.recorded else None
