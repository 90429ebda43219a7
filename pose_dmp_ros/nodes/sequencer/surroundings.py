"""What a plan needs to know of the world besides the arm's pose: the objects, and the joints."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

from geometry_msgs.msg import Pose

from ...errors import PoseDmpError
from ...geometry.pose import IDENTITY
from ...geometry.quaternion import Array
from ...msg import ObjectPose
from ...tasks.task import Task
from ...world.robot.arm import arm_from_urdf
from ...world.world import World
from ..common.hosting import HostedNode
from ..common.inputs.arm_description import ArmDescription
from ..common.inputs.transforms import Transforms
from .merger_link import ArmState

_arm_from_urdf = lru_cache(maxsize=1)(arm_from_urdf)


class Surroundings:
    def __init__(self, node: HostedNode) -> None:
        self._tip = node.values["arm.tip"]
        self._transforms = Transforms(node, node.values["tf.max_age"])
        self._description = ArmDescription(node)

    def with_objects(self, task: Task, objects: Sequence[ObjectPose], frame: str) -> World:
        known = {name for primitive in task.primitives for name in primitive.objects}
        poses: dict[str, Array] = {}
        for each in objects:
            if each.name in poses:
                raise PoseDmpError(f"the object {each.name!r} is given twice")
            # Planning refuses an unknown name, which says more than that TF lacks its frame.
            poses[each.name] = self.locate(each, frame) if each.name in known else IDENTITY
        return World(objects=poses)

    def locate(self, given: ObjectPose, frame: str) -> Array:
        has_pose = bool(given.pose.header.frame_id) or given.pose.pose != Pose()
        if not has_pose:
            return self._transforms.frame_pose(given.frame or given.name, frame)
        if given.frame:
            raise PoseDmpError(f"the object {given.name!r} has both a pose and a frame; give one")
        return self._transforms.pose_in(given.pose, frame, f"the object {given.name!r}")

    def with_joints(self, world: World, state: ArmState) -> World:
        """Without a measured pose, as for a preview, planning searches for the start's joints."""
        if not self._tip:
            return world
        arm = _arm_from_urdf(self._description.urdf(), self._tip).in_frame(state.frame)
        joints = None if state.fault else self._description.joints(arm.joint_names)
        return replace(world, arm=arm, joints=joints)
