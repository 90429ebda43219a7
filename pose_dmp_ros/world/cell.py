"""A cell: the arm, its tool and the bodies around it, for planning and for every simulator."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from math import inf

from ..geometry.quaternion import Array
from .bodies import Body
from .robot.arm import Arm
from .robot.urdf import Joint

CLEARANCE = 0.02  # m
OFFSET_TIP = "tool_point"  # the link that an arm's offset adds


@dataclass(frozen=True, eq=False)
class Robot:
    arm: Arm
    urdf: str  # with the links that the cell adds: a gripper, or an offset tip
    folder: str  # where its meshes' paths count from
    joints: Array | None  # its start
    posture: Array | None  # what a start is searched near, and the elbow is drawn to
    fingers: tuple[Joint, ...]  # the two of a parallel gripper that moves, or none
    stand_in: bool  # the cell names no URDF, so this is only the simulation's arm


@dataclass(frozen=True, eq=False)
class Wanted:
    """Where a loose body, or a heap of grains, has to end: in a vessel, at a position, or back."""

    vessel: str = ""
    position: Array | None = None
    within: float = 0.003  # m of that position
    at_least: int = 1  # grains in the vessel
    spilled: int = 0  # grains at most


@dataclass(frozen=True)
class Touch:
    """What the tool has to do to a fixed body."""

    pressed: float  # N at least
    at_most: float = inf  # N
    along: float = 0.0  # m that it slides under that force
    depth: float = 0.0  # m by which its tip is below a vessel's rim


@dataclass(frozen=True, eq=False)
class Cell:
    robot: Robot | None
    tool: tuple[Body, ...]  # in the tip's frame
    bodies: Mapping[str, Body]
    clearance: float
    success: Mapping[str, Wanted]  # by the name of a body or a heap
    touches: Mapping[str, Touch] = field(default_factory=dict)  # the same for fixed bodies
