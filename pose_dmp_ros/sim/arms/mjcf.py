"""An arm's chain of bodies in MuJoCo's model format."""

import math
from collections.abc import Sequence

import numpy as np

from ...geometry.quaternion import Array
from ...world.shapes import Inertia
from ..markup import numbers
from .links import Chain, Link


def arm_xml(chain: Chain, contents: Sequence[str] = ()) -> str:
    """The nested bodies, each with its text from `contents`, and a site at the tip."""
    xml = f'<site name="tool" {placed(chain.tip)} rgba="0 0 0 0"/>'
    for i, link in reversed(list(enumerate(chain.links))):
        xml = link_xml(link, (contents[i] if contents else "") + xml)
    return xml


def link_xml(link: Link, content: str, joint_options: str = "") -> str:
    if joint := link.joint:
        if math.isfinite(joint.lower):
            joint_options += f' limited="true" range="{numbers(joint.lower, joint.upper)}"'
        kind = "slide" if joint.kind == "prismatic" else "hinge"
        content = f'<joint type="{kind}" axis="{numbers(link.axis)}" {joint_options}/>{content}'
    return f"<body {placed(link.origin)}>{inertial(link.inertia)}{content}</body>"


def inertial(inertia: Inertia) -> str:
    moments = numbers(inertia.matrix[[0, 1, 2, 0, 0, 1], [0, 1, 2, 1, 2, 2]])
    return (
        f'<inertial pos="{numbers(inertia.centre)}" mass="{inertia.mass}" fullinertia="{moments}"/>'
    )


def placed(pose: Array) -> str:
    return f'pos="{numbers(pose[:3])}" quat="{numbers(np.roll(pose[3:], 1))}"'
