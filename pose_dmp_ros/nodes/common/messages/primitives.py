"""Primitives as the library sends them."""

import numpy as np

from ....files.library.summary import Summary, summary_of
from ....geometry.quaternion import Array
from ....learning.fit.kernels import PINNED
from ....learning.gripper import Grip
from ....learning.objects import Anchor
from ....learning.primitive import Primitive
from ....learning.recording import Recording
from ....msg import Grip as GripMsg
from ....msg import NamedPose, PrimitiveInfo
from ....msg import Primitive as PrimitiveMsg
from .conversions import floats, msg_from_pose, pose_from_msg


def info_from_summary(summary: Summary) -> PrimitiveInfo:
    return PrimitiveInfo(
        id=summary.name,
        frame_id=summary.frame,
        source=summary.source.encode(errors="replace").decode(),  # a file name may be no UTF-8
        duration=summary.duration,
        kernels=summary.kernels,
        start=msg_from_pose(summary.start),
        goal=msg_from_pose(summary.goal),
        objects=[NamedPose(name=n, pose=msg_from_pose(at)) for n, at in summary.objects.items()],
        grip=_msg_from_grip(summary.grip),
        warning=summary.warning,
        force=summary.force,
        anchors=[
            NamedPose(name=name, pose=msg_from_pose([*point, 0.0, 0.0, 0.0, 1.0]))
            for name, point in summary.anchors
        ],
    )


def summary_from_info(info: PrimitiveInfo) -> Summary:
    return Summary(
        info.id,
        info.duration,
        info.kernels,
        info.frame_id,
        info.source,
        pose_from_msg(info.start).tolist(),
        pose_from_msg(info.goal).tolist(),
        {each.name: pose_from_msg(each.pose).tolist() for each in info.objects},
        info.warning,
        _grip_from_msg(info.grip),
        info.force,
        _anchors(info),
    )


def info_from_primitive(primitive: Primitive, warning: str = "") -> PrimitiveInfo:
    return info_from_summary(summary_of(primitive, judged=False)._replace(warning=warning))


def msg_from_primitive(primitive: Primitive, warning: str = "") -> PrimitiveMsg:
    shown = primitive.demonstration
    return PrimitiveMsg(
        info=info_from_primitive(primitive, warning),
        stiffness=float(primitive.stiffness),
        breaks=floats(primitive.breaks),
        weights=floats(primitive.weights),
        demonstration=floats(np.column_stack([shown.times, shown.poses])),
        forces=floats(_forces(primitive)),
    )


def primitive_from_msg(msg: PrimitiveMsg) -> Primitive:
    rows = np.reshape(msg.demonstration, (-1, 8))
    return _primitive(
        msg.info,
        msg.stiffness,
        msg.breaks,
        msg.weights,
        rows[:, 0],
        rows[:, 1:4],
        rows[:, 4:],
        msg.forces,
    )


def numbers_of(primitive: Primitive, first: int, count: int) -> tuple[Array, int]:
    """A stretch of all its numbers in a row, and how many there are in all."""
    shown, pieces, size = primitive.demonstration, [], 0
    samples = shown.times, shown.positions, shown.orientations, _forces(primitive)
    for each in primitive.breaks, primitive.weights, *samples:
        pieces.append(each.reshape(-1)[max(first - size, 0) : max(first + count - size, 0)])
        size += each.size
    return np.concatenate(pieces), size


def primitive_from_numbers(info: PrimitiveInfo, stiffness: float, numbers: Array) -> Primitive:
    """The inverse of `numbers_of`. Nothing is copied."""
    breaks, weights = info.kernels + 2, 7 * (info.kernels + 2 * PINNED)
    samples = (len(numbers) - breaks - weights) // (11 if info.force else 8)
    parts = np.split(numbers, np.cumsum([breaks, weights, samples, 3 * samples, 4 * samples]))
    return _primitive(info, stiffness, *parts)


def _forces(primitive: Primitive) -> Array:
    return np.zeros(0) if primitive.forces is None else primitive.forces


def _primitive(info: PrimitiveInfo, stiffness: float, *numbers: Array) -> Primitive:
    breaks, weights, times, positions, orientations, forces = map(np.asarray, numbers)
    shown = Recording(
        times,
        positions.reshape(-1, 3),
        orientations.reshape(-1, 4),
        info.frame_id,
        info.source,
        forces=forces.reshape(-1, 3) if forces.size else None,
        anchors=_anchors(info),
    )
    objects = {each.name: pose_from_msg(each.pose) for each in info.objects}
    grip = _grip_from_msg(info.grip)
    return Primitive(info.id, shown, weights.reshape(-1, 7), stiffness, breaks, objects, grip)


def _anchors(info: PrimitiveInfo) -> tuple[Anchor, ...]:
    return tuple(Anchor.at(each.name, pose_from_msg(each.pose)) for each in info.anchors)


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
