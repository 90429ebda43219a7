"""Whether the measured pose is the one that the controller works with.

A motion starts with the measured pose as its target. If the controller reads that in another frame,
or for another tool point, the arm leaps by the difference.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...faults import describe_gap
from ...geometry import pose
from ...geometry.pose import METRES, Floats
from .link_poses import Placed, link_poses
from .urdf import Tree

TOLERANCE = (0.01, 0.05)  # m, rad; above the errors of an arm's calibration
_FINGER_JOINTS = 2


@dataclass(frozen=True)
class Claim:
    """What the parameters say of the measured pose."""

    frame: str
    tip: str = ""  # empty if it may be any link's
    in_root: bool = False  # the controller counts from the URDF's root, whatever `frame` is


class Finding(NamedTuple):
    agrees: bool | None  # None if it cannot be told
    message: str = ""  # why not; or with agreement, a warning


def compare(
    tree: Tree,
    positions: Mapping[str, float],
    measured: Floats,
    claim: Claim,
    tolerance: tuple[float, float] = TOLERANCE,
) -> Finding:
    links, named, tip = link_poses(tree, positions), claim.frame.lstrip("/"), claim.tip.lstrip("/")
    root = tree.root_of(tip or (named if named in links else tree.links[0]))
    frame = root if claim.in_root or named not in links else named

    def fitting(base: str, only: str = tip) -> str | None:
        link, gap = _nearest(links, base, measured, only)
        return link if (gap <= tolerance).all() else None

    if fitting(frame):
        if named in links and not fitting(named):
            return Finding(
                not tip,
                f"the measured pose is in {root!r}, as the controller's target, but it is labelled "
                f"{named!r}, which lies elsewhere; set frame_id and the label to {root!r}",
            )
        return Finding(True)
    link, gap = _nearest(links, frame, measured, tip)
    if frame != named and named in links and (link_there := fitting(named)):
        leap = describe_gap(*_nearest(links, root, measured, link_there)[1])
        return Finding(
            False,
            f"the measured pose and frame_id are in {named!r}, but the controller counts from the "
            f"URDF's root {root!r}, so its first target would be {leap} from {link_there!r}; "
            f"use a pose in {root!r}, such as that of the controller's own broadcaster",
        )
    if named not in links and not (tip or claim.in_root):
        return Finding(None, f"the frame {named!r} is no link of the URDF")
    for base, placed in links.items():
        if placed.joints == links[frame].joints and (link_there := fitting(base)):
            return Finding(
                False,
                f"the measured pose is labelled {named!r}, but by the joints it is that of "
                f"{link_there!r} in {base!r}; it has to be in {frame!r}",
            )
    if link is None or (not tip and _lacks_an_arm(tree, links)):
        return Finding(None, "positions of the arm's joints are missing")
    if other := fitting(frame, ""):
        return Finding(False, f"the measured pose is that of {other!r}, but arm.tip is {tip!r}")
    return Finding(
        False,
        f"the measured pose is {describe_gap(*gap)} from where the joints put {link!r} in "
        f"{frame!r}{'' if tip else ', and no link is nearer'}. With the arm at rest, it has to be "
        "the pose of the link that the controller moves, without a tool offset of its own",
    )


def _nearest(
    links: Mapping[str, Placed], base: str, measured: Floats, only: str
) -> tuple[str | None, np.ndarray]:
    """Of the links that move in `base`, and its m and rad from the pose."""
    anchor, base_pose, joints = links[base]
    moving = {
        name: each.pose
        for name, each in links.items()
        if each.anchor == anchor and each.joints > joints and only in ("", name)
    }
    if not moving:
        return None, np.full(2, np.inf)
    there = pose.compose(base_pose, np.array(measured))
    gaps = pose.sizes(pose.difference(np.array(list(moving.values())), there))
    best = int((gaps @ METRES).argmin())
    return list(moving)[best], gaps[best]


def _lacks_an_arm(tree: Tree, links: Mapping[str, Placed]) -> bool:
    """Whether a joint without a position carries more than a finger or a wheel."""
    known = {joint.name for child, joint in tree.joints.items() if links[child].anchor != child}
    for link in links:
        moving = [joint.name for joint in tree.joints_to(link) if joint.kind != "fixed"]
        if not known.issuperset(moving[:-_FINGER_JOINTS]):
            return True
    return False
