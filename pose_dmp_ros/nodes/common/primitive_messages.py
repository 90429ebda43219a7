"""Primitives as the library sends them."""

import numpy as np

from ...learning.primitive import Primitive
from ...learning.recording import Recording
from ...msg import Primitive as PrimitiveMsg
from ...msg import PrimitiveInfo
from .conversions import floats, msg_from_pose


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
