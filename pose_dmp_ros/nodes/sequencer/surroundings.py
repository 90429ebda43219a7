"""What a plan needs to know of the world besides the arm's pose: the objects, and the joints."""

from functools import lru_cache
from pathlib import Path

from ...executive.commands import Locate, Survey
from ...files.cell import read_cell
from ...files.shapes.links import hulls_if_found, read_hulls
from ...geometry.quaternion import Array
from ...tasks.whereabouts import Whereabouts
from ...world.robot.arm import arm_from_urdf
from ...world.robot.joint_limits import NearStops
from ...world.world import World
from ..common.hosting import HostedNode
from ..common.inputs.arm_description import ArmDescription
from ..common.inputs.transforms import Transforms
from ..common.messages.objects import stamped_from
from ..common.parameters.declaring import from_group
from .pose_check import PoseCheck

_arm_from_urdf = lru_cache(maxsize=1)(arm_from_urdf)


class Surroundings:
    """Its methods block."""

    def __init__(self, node: HostedNode) -> None:
        self._values = node.values
        self._cell = read_cell(node.values["cell"]) if node.values["cell"] else None
        self._transforms = Transforms(node, node.values["tf.max_age"])
        self._description = ArmDescription(node)
        self._near_stops = from_group(NearStops, "arm.near_stops", node.values)
        self._pose_check = PoseCheck(self._description) if node.values["arm.check_pose"] else None

    def locate(self, call: Locate) -> dict[str, Array]:
        return {name: self._pose_of(name, at, call) for name, at in call.objects.items()}

    def survey(self, call: Survey) -> World:
        """Without a measured pose, as for a preview, planning searches for the start's joints."""
        arm = joints = None
        if self._cell and self._cell.robot:
            arm = self._cell.robot.arm.in_frame(call.frame)
        elif tip := self._values["arm.tip"]:
            arm = _arm_from_urdf(self._description.urdf(), tip).in_frame(call.frame)
            if call.shaped or World(cell=self._cell).has_bodies:
                arm = arm.with_hulls(read_hulls(self._description.urdf(), Path("/")))
            elif call.commanded:
                arm = arm.with_hulls(hulls_if_found(self._description.urdf(), Path("/")))
        arm = arm and arm.slowing(self._near_stops)
        if arm and call.measured:
            joints = self._description.joints(arm.joint_names)
        if self._pose_check and call.standing:
            self._pose_check.require_agreement(call.standing, arm)
        gently = self._values["retimed_acceleration"]
        return World(retimed_acceleration=gently, arm=arm, joints=joints, cell=self._cell)

    def _pose_of(self, name: str, at: Whereabouts, call: Locate) -> Array:
        transforms = self._transforms
        if at.pose is not None:
            return transforms.pose_in(stamped_from(at), call.frame, f"the object {name!r}")
        if call.patient:
            return transforms.frame_pose(at.frame, call.frame)
        return transforms.newest_pose(at.frame, call.frame)
