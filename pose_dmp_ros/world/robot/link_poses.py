"""Where the links of a URDF are at given joint positions. It needs no Pinocchio."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ...geometry import pose
from ...geometry.quaternion import Array
from .urdf import MOVING, Joint, Tree


class Placed(NamedTuple):
    anchor: str  # the root, or the link behind the last joint whose position is not known
    pose: Array  # in the anchor
    joints: int  # how many move between the two


def link_poses(tree: Tree, positions: Mapping[str, float]) -> dict[str, Placed]:
    placed: dict[str, Placed] = {}
    for link in sorted(tree.links, key=lambda each: len(tree.joints_to(each))):
        joint = tree.joints.get(link)
        motion = None if joint is None else _motion(tree, joint, positions)
        if joint is None or motion is None:
            placed[link] = Placed(link, pose.IDENTITY, 0)
        else:
            anchor, parent, count = placed[joint.parent]
            here = pose.compose(
                pose.compose(parent, pose.pose_from_rpy(joint.xyz, joint.rpy)), motion
            )
            placed[link] = Placed(anchor, here, count + (joint.kind != "fixed"))
    return placed


def _motion(tree: Tree, joint: Joint, positions: Mapping[str, float]) -> Array | None:
    if joint.kind == "fixed":
        return pose.IDENTITY
    if joint.kind not in MOVING or not any(joint.axis):
        return None
    leader, multiplier, offset = tree.leader_of(joint)
    value = multiplier * positions.get(leader.name, np.nan) + offset
    if not np.isfinite(value):
        return None
    way, none = value * np.array(joint.axis) / np.linalg.norm(joint.axis), np.zeros(3)
    return pose.moved(
        pose.IDENTITY, np.r_[way, none] if joint.kind == "prismatic" else np.r_[none, way]
    )
