"""The controller's model of the arm: tool pose, Jacobian, bias torques and inertia."""

import numpy as np

from ...extras import import_extra
from ...geometry.quaternion import Array
from .links import Chain
from .mjcf import arm_xml


class ArmModel:
    """MuJoCo does this arithmetic whichever simulator moves the arm."""

    def __init__(self, chain: Chain) -> None:
        self._mujoco = import_extra("mujoco", "sim")
        self._model = self._mujoco.MjModel.from_xml_string(
            f'<mujoco><compiler angle="radian"/><worldbody>{arm_xml(chain)}</worldbody></mujoco>'
        )
        self._data = self._mujoco.MjData(self._model)
        self.max_torques = np.array([link.joint.max_effort for link in chain.links if link.joint])
        self.positions: Array = self._data.qpos
        self.velocities: Array = self._data.qvel
        self.pose = (0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 1.0)
        count = len(self.positions)
        self.jacobian = np.zeros((6, count))  # joint velocities to the tool's twist, base frame
        self.bias = np.zeros(count)  # gravity and Coriolis torques
        self._wxyz = np.zeros(4)

    def update(self, positions: Array, velocities: Array | float = 0.0) -> None:
        mujoco, model, data = self._mujoco, self._model, self._data
        self.positions[:], self.velocities[:] = positions, velocities
        mujoco.mj_kinematics(model, data)
        mujoco.mj_comPos(model, data)
        mujoco.mj_comVel(model, data)
        mujoco.mj_rne(model, data, 0, self.bias)
        mujoco.mj_jacSite(model, data, self.jacobian[:3], self.jacobian[3:], 0)
        mujoco.mju_mat2Quat(self._wxyz, data.site_xmat[0])
        (x, y, z), (qw, qx, qy, qz) = data.site_xpos[0].tolist(), self._wxyz.tolist()
        *_, px, py, pz, pw = self.pose
        if qx * px + qy * py + qz * pz + qw * pw < 0:  # keep the sign from step to step
            qx, qy, qz, qw = -qx, -qy, -qz, -qw
        self.pose = (x, y, z, qx, qy, qz, qw)

    def mass_matrix(self) -> Array:
        """At the last update."""
        rows = np.zeros((len(self.bias),) * 2)
        for row, acceleration in zip(rows, np.eye(len(rows)), strict=True):
            self._data.qacc[:] = acceleration
            self._mujoco.mj_rne(self._model, self._data, 1, row)
        return rows - self.bias
