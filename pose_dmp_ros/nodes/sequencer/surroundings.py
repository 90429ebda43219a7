"""What a plan needs to know of the world besides the arm's pose: the objects, and the joints."""

from functools import lru_cache

from ...executive.commands import Locate, Survey
from ...files.cell import read_cell
from ...geometry.quaternion import Array
from ...tasks.task import Whereabouts
from ...world.robot.arm import arm_from_urdf
from ...world.world import World
from ..common.hosting import HostedNode
from ..common.inputs.arm_description import ArmDescription
from ..common.inputs.transforms import Transforms
from ..common.messages.objects import stamped_from

_arm_from_urdf = lru_cache(maxsize=1)(arm_from_urdf)


class Surroundings:
    """Its methods block."""

    def __init__(self, node: HostedNode) -> None:
        self._values = node.values
        self._cell = read_cell(node.values["cell"]) if node.values["cell"] else None
        self._transforms = Transforms(node, node.values["tf.max_age"])
        self._description = ArmDescription(node)

    def locate(self, call: Locate) -> dict[str, Array]:
        return {name: self._pose_of(name, at, call) for name, at in call.objects.items()}

    def survey(self, call: Survey) -> World:
        """Without a measured pose, as for a preview, planning searches for the start's joints."""
        arm = joints = None
        if self._cell and self._cell.robot:
            arm = self._cell.robot.arm.in_frame(call.frame)
        elif tip := self._values["arm.tip"]:
            arm = _arm_from_urdf(self._description.urdf(), tip).in_frame(call.frame)
        if arm and call.measured:
            joints = self._description.joints(arm.joint_names)
        gently = self._values["retimed_acceleration"]
        return World(retimed_acceleration=gently, arm=arm, joints=joints, cell=self._cell)

    def _pose_of(self, name: str, at: Whereabouts, call: Locate) -> Array:
        transforms = self._transforms
        if at.pose is not None:
            return transforms.pose_in(stamped_from(at), call.frame, f"the object {name!r}")
        if call.patient:
            return transforms.frame_pose(at.frame, call.frame)
        return transforms.newest_pose(at.frame, call.frame)
