"""What moves: the links, the hand with its fingers, the tool, and what is held."""

from collections.abc import Iterator, Sequence
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from ....geometry.quaternion import Array, normalize
from ....world.bodies import Body
from ....world.robot.arm import Arm
from ....world.robot.linkage import origin_after
from ....world.robot.urdf import Joint
from ....world.solids import Solid, convex_solid

TIP = -1
_POINT = 0.0005 * np.vstack([np.eye(3), -np.eye(3)])


class Role(Enum):
    LINK = auto()
    HAND = auto()  # the last link, if it carries fingers or a tool
    TOOL = auto()  # the fingers, the cell's tool, or else the last link: they may touch
    LOAD = auto()


class Part(NamedTuple):
    """It counts as its convex hull."""

    name: str
    role: Role
    frame: int  # of the arm's linkage, or TIP
    points: Array  # in that frame
    solid: Solid
    opening: Array | None = None  # how far a finger moves per metre of the gripper's width


def part_of(name: str, role: Role, frame: int, points: Array) -> Part:
    return Part(name, role, frame, points, convex_solid(points))


def point_part() -> Part:
    return part_of("the tool's point", Role.TOOL, TIP, _POINT)


def parts_of(arm: Arm | None, fingers: Sequence[Joint], tool: Sequence[Body]) -> list[Part]:
    """`fingers` are those that move."""
    parts = [part_of(repr(body.name), Role.TOOL, TIP, body.corners) for body in tool]
    if not tool and not (arm and arm.fingers()):
        parts.append(point_part())
    return [*parts, *_links(arm, fingers, bool(tool))] if arm else parts


def _links(arm: Arm, fingers: Sequence[Joint], has_tool: bool) -> Iterator[Part]:
    """Joints that do not lead to the tip stand at 0."""
    tree, linkage, gripper = arm.tree, arm.linkage, arm.fingers()
    for name, hulls in (arm.hulls or {}).items():
        if tree.root_of(name) != tree.root_of(arm.tip):
            continue
        chain = tree.joints_to(name)
        driven = [i for i, joint in enumerate(chain) if joint in linkage.moving]
        chain, frame, role = chain[driven[-1] + 1 :] if driven else chain, len(driven), Role.LINK
        origin, opening = np.eye(4), None
        if frame == 0:
            origin = np.linalg.inv(origin_after(tree.joints_to(arm.base)))
        elif frame == len(linkage.moving):
            frame, origin = TIP, np.linalg.inv(linkage.tip)
            role = Role.HAND if gripper or has_tool else Role.TOOL
        for i, joint in enumerate(chain):
            if joint in gripper:
                role, hulls = Role.TOOL, (np.vstack(hulls),)
            if joint in fingers:
                axis = normalize(np.array(joint.axis)) * (0.5 if joint.upper else -0.5)
                opening = (origin @ origin_after(chain[: i + 1]))[:3, :3] @ axis
        at = origin @ origin_after(chain)
        for points in hulls:
            part = part_of(repr(name), role, frame, points @ at[:3, :3].T + at[:3, 3])
            yield part._replace(opening=opening)
