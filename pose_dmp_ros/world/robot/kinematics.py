"""The tool's pose and Jacobian for a chain of joints. All use of Pinocchio is here."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...extras import import_extra
from ...geometry.quaternion import Array
from .urdf import Joint


class Kinematics:
    """Holds Pinocchio's scratch data, so each thread needs its own."""

    def __init__(
        self, to_base: Sequence[Joint], to_tip: Sequence[Joint], coupling: Array, offsets: Array
    ) -> None:
        """Both chains start at one link. The moving joints are at `coupling @ joints + offsets`."""
        self._pin = pin = import_extra("pinocchio", "reach")
        self._coupling, self._offsets = coupling, offsets
        # Built joint by joint: Pinocchio's versions read mimic joints differently, and all of
        # them give a continuous joint two coordinates, which cannot count turns.
        self._model = model = pin.Model()
        placement, parent = pin.SE3.Identity(), 0
        for joint in to_base:
            placement = placement * self._origin(joint)
        placement = placement.inverse()
        for joint in to_tip:
            placement = placement * self._origin(joint)
            if joint.kind != "fixed":
                slides = joint.kind == "prismatic"
                kind = (
                    pin.JointModelPrismaticUnaligned if slides else pin.JointModelRevoluteUnaligned
                )
                axis = np.divide(joint.axis, np.linalg.norm(joint.axis)).tolist()
                parent = model.addJoint(parent, kind(*axis), placement, joint.name)
                placement = pin.SE3.Identity()
        self._tool = model.addFrame(pin.Frame("tool", parent, 0, placement, pin.FrameType.OP_FRAME))
        self._data = model.createData()

    def pose(self, joints: Array) -> Array:
        pin, model, data = self._pin, self._model, self._data
        pin.forwardKinematics(model, data, self._coupling.dot(joints) + self._offsets)
        return pin.SE3ToXYZQUAT(pin.updateFramePlacement(model, data, self._tool))

    def target(self, pose: Array) -> tuple[Array, Array]:
        """A pose as `error_and_jacobian` takes it: a position and a rotation matrix."""
        return pose[:3], self._pin.XYZQUATToSE3(pose).rotation.copy()

    def error_and_jacobian(self, joints: Array, target: tuple[Array, Array]) -> tuple[Array, Array]:
        """The shift and turn from the tool to the target, and the tool's twist per joint speed."""
        pin, model, data = self._pin, self._model, self._data
        pin.computeJointJacobians(model, data, self._coupling.dot(joints) + self._offsets)
        tool = pin.updateFramePlacement(model, data, self._tool)
        jacobian = pin.getFrameJacobian(model, data, self._tool, pin.LOCAL_WORLD_ALIGNED)
        turn = pin.log3(target[1].dot(tool.rotation.T))
        error = np.concatenate([target[0] - tool.translation, turn])
        return error, jacobian.reshape(6, -1).dot(self._coupling)

    def _origin(self, joint: Joint) -> Any:
        return self._pin.SE3(self._pin.rpy.rpyToMatrix(*joint.rpy), np.array(joint.xyz))
