"""The Panda's chain of bodies in MuJoCo's model format."""

from collections.abc import Sequence

import numpy as np

from ..shapes import Frame, numbers
from .panda import JOINT_NAMES, panda_links


def placed(at: Frame) -> str:
    return f'pos="{numbers(at.position)}" quat="{numbers(np.roll(at.orientation, 1))}"'


def arm_xml(tool: Frame, geoms: Sequence[str] = ("",) * 8) -> str:
    """The nested bodies, each with its text from `geoms`, and a site at the tool."""
    xml = f'<site name="tool" {placed(tool)} rgba="0 0 0 0"/>'
    for i, link in reversed(list(enumerate(panda_links()))):
        limits = numbers(link.lower, link.upper)
        joint = f'<joint name="{JOINT_NAMES[i - 1]}" limited="true" range="{limits}"/>' if i else ""
        inertia = numbers(link.inertia[[0, 1, 2, 0, 0, 1], [0, 1, 2, 1, 2, 2]])
        xml = f"""<body name="{link.name}" {placed(link.origin)}>
            <inertial pos="{numbers(link.centre)}" mass="{link.mass}" fullinertia="{inertia}"/>
            {joint}{geoms[i]}{xml}</body>"""
    return xml
