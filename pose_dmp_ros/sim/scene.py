"""The one description of a scene, from which both simulators' models are written."""

import math
from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cache, cached_property
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from ..errors import PoseDmpError, require_within
from ..files.cell import cell_from, read_cell
from ..geometry.pose import checked_pose
from ..geometry.quaternion import Array
from ..world.bodies import Body
from ..world.cell import Cell, Robot
from ..world.shapes import Inertia
from .arms.kinds import ARMS, MAX_PAYLOAD, STIFF, TIME_STEP, ArmKind
from .arms.links import Chain, chain_of
from .arms.start import joints_for

__all__ = ["TIME_STEP", "Scene", "empty_scene", "scene_of", "simulated_cell"]

PANDA = {
    "urdf": "package://example-robot-data/robots/panda_description/urdf/panda.urdf",
    "tip": "panda_hand_tcp",
    "posture": [0.0, -0.3, 0.0, -2.0, 0.0, 1.9, math.pi / 4],
}
DEFAULT_START = (0.4, 0.0, 0.4, 1.0, 0.0, 0.0, 0.0)
SKY_COLOUR = (0.2, 0.23, 0.28, 1.0)
_PAYLOAD_RADIUS = 0.03  # m; it has the inertia of a ball, and touches nothing


@dataclass(frozen=True, eq=False)
class Scene:
    cell: Cell
    robot: Robot
    chain: Chain  # as the controller knows it
    start_pose: Array  # (7,) of the tip
    posture: Array  # the joints at the start
    arm: ArmKind = STIFF
    payload: float = 0.0  # kg in the hand, which the controller does not know

    @cached_property
    def gains(self) -> ArmKind:
        return self.arm.fitted(self.chain, self.posture)

    @property
    def loaded_chain(self) -> Chain:
        """As the physics knows it."""
        ball = 0.4 * self.payload * _PAYLOAD_RADIUS**2 * np.eye(3)
        return self.chain.loaded(Inertia(self.payload, np.zeros(3), ball))

    @property
    def loose(self) -> list[Body]:
        return [body for body in self.cell.bodies.values() if body.loose]

    def with_arm(self, name: str, payload: float = 0.0) -> "Scene":
        if name not in ARMS:
            raise PoseDmpError(f"unknown arm {name!r}; choose from {', '.join(ARMS)}")
        require_within("payload", payload, 0.0, MAX_PAYLOAD)
        return replace(self, arm=ARMS[name], payload=payload)

    def with_objects(self, taught: Collection[str]) -> "Scene":
        """The tool may touch what it was taught at. A vessel has to allow that itself."""
        bodies = {
            name: replace(body, clearance=0.0) if name in taught and not body.vessel else body
            for name, body in self.cell.bodies.items()
        }
        return replace(self, cell=replace(self.cell, bodies=bodies))


def simulated_cell(path: str | Path | None, frame: str = "") -> Cell:
    """With the Panda, if it names no URDF. Without a file it is that alone, with closed fingers.

    `frame` is that of all poses.
    """
    cell = _empty_cell() if path is None else read_cell(path, PANDA)
    assert cell.robot is not None
    if cell.robot.stand_in:
        return cell
    return replace(cell, robot=replace(cell.robot, arm=cell.robot.arm.in_frame(frame)))


@cache
def _empty_cell() -> Cell:
    return cell_from({"gripper": "fixed"}, Path(), PANDA)


def scene_of(cell: Cell, start_pose: ArrayLike | None) -> Scene:
    """The cell's own start joints come before `start_pose`, and its posture after."""
    robot = cell.robot
    assert robot is not None
    chain = chain_of(robot, cell.tool)
    joints = robot.posture if robot.joints is None and start_pose is None else robot.joints
    if joints is not None:
        return Scene(cell, robot, chain, robot.arm.tool_poses(joints), joints)
    pose = checked_pose("the start pose", DEFAULT_START if start_pose is None else start_pose)
    return Scene(cell, robot, chain, pose, joints_for(robot, chain, pose))


def empty_scene(start_pose: ArrayLike | None) -> Scene:
    """The Panda alone, with the point between its fingertips at a pose."""
    return scene_of(simulated_cell(None), start_pose)
