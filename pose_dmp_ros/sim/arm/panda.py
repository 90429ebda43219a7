"""The Panda's links, read from the URDF in example-robot-data."""

import math
import sys
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from xml.etree import ElementTree

import numpy as np

from ...errors import PoseDmpError
from ...geometry.quaternion import Array
from ..shapes import Box, Frame, frame, rotate

JOINT_NAMES = tuple(f"panda_joint{i}" for i in range(1, 8))
FINGER_NAMES = ("panda_finger_joint1", "panda_finger_joint2")
READY_POSTURE = np.array([0.0, -0.3, 0.0, -2.0, 0.0, 1.9, math.pi / 4])

# In the frame of the last link, which carries the hand with its fingers closed.
HAND = frame((0, 0, 0.107), (0, 0, -math.pi / 4))
TCP = HAND @ frame((0, 0, 0.1034))
FINGERS = Box(HAND @ frame((0, 0, 0.085)), (0.018, 0.032, 0.054))
# Where the fingers move: the left one, in the hand's frame when closed. It slides along y.
FINGER_BOXES = (
    Box(frame((0, 0.0185, 0.0694)), (0.022, 0.015, 0.02)),
    Box(frame((0, 0.0159, 0.08675), (math.pi / 6, 0, 0)), (0.0175, 0.007, 0.0235)),
    Box(frame((0, 0.0076, 0.10365)), (0.0175, 0.0152, 0.0185)),
)

# Only these can hit each other within the joint limits: the base and shoulder, and the wrist.
LOWER_LINKS, WRIST_LINKS = (0, 1, 2), (5, 6, 7)

_FOLDER = "share/example-robot-data/robots/panda_description"


@dataclass(frozen=True, eq=False)
class Link:
    name: str
    origin: Frame  # in the link before; the joint turns about its z axis
    mass: float
    centre: Array
    inertia: Array  # (3, 3) about the centre
    meshes: tuple[tuple[Path, Frame], ...]
    lower: float = 0.0  # rad
    upper: float = 0.0
    max_torque: float = 0.0


@cache
def panda_links() -> tuple[Link, ...]:
    """The base and the seven moving links."""
    folder = _description_folder()
    robot = ElementTree.parse(folder / "urdf/panda.urdf").getroot()
    links = [_link(robot, folder, f"link{i}") for i in range(8)]
    for i, name in enumerate(JOINT_NAMES, 1):
        joint = f"joint[@name='{name}']"
        origin = frame(*(_read(robot, f"{joint}/origin", key) for key in ("xyz", "rpy")))
        lower, upper, effort = _read(robot, f"{joint}/limit", "lower", "upper", "effort")
        links[i] = replace(links[i], origin=origin, lower=lower, upper=upper, max_torque=effort)
    links[7] = _joined(links[7], _link(robot, folder, "hand"), HAND)
    return tuple(links)


def _description_folder() -> Path:
    # Found by path: importing example_robot_data would load Pinocchio, which is not needed.
    for entry in sys.path:
        folder = Path(entry, "cmeel.prefix", _FOLDER)
        if folder.is_dir():
            return folder.resolve()
    raise PoseDmpError(
        "the Panda model is not installed; it comes with the 'sim' extra: "
        "pip install mujoco example-robot-data pillow"
    )


def _read(robot: ElementTree.Element, path: str, *keys: str) -> Array:
    element = robot.findall(path)[0]
    return np.array([float(word) for key in keys for word in element.attrib[key].split()])


def _link(robot: ElementTree.Element, folder: Path, name: str) -> Link:
    inertial = f"link[@name='panda_{name}']/inertial"
    keys = ("ixx", "ixy", "ixz", "ixy", "iyy", "iyz", "ixz", "iyz", "izz")
    return Link(
        name,
        Frame(),
        mass=_read(robot, f"{inertial}/mass", "value")[0],
        centre=_read(robot, f"{inertial}/origin", "xyz"),
        inertia=_read(robot, f"{inertial}/inertia", *keys).reshape(3, 3),
        meshes=((folder / f"meshes/collision/{name}.stl", Frame()),),
    )


def _joined(link: Link, other: Link, at: Frame) -> Link:
    """One rigid body from two, since a fixed joint is soft in an iterative solver."""
    turn = rotate(at.orientation, np.eye(3)).T
    other_centre = at.position + turn @ other.centre
    mass, gap = link.mass + other.mass, other_centre - link.centre
    apart = link.mass * other.mass / mass * (gap @ gap * np.eye(3) - np.outer(gap, gap))
    return replace(
        link,
        mass=mass,
        centre=link.centre + gap * other.mass / mass,
        inertia=link.inertia + turn @ other.inertia @ turn.T + apart,
        meshes=link.meshes + tuple((path, at @ inner) for path, inner in other.meshes),
    )
