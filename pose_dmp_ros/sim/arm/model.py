"""The controller's model of the arm: tool pose, Jacobian, bias torques and inverse kinematics."""

import numpy as np

from ...errors import PoseDmpError
from ...extras import import_extra
from ...geometry import quaternion
from ...geometry.quaternion import Array
from ..shapes import Frame, numbers
from .mjcf import arm_xml
from .panda import READY_POSTURE, panda_links

JOINT_MARGIN = 0.02  # rad; a start nearer to a joint limit counts as out of reach


class ArmModel:
    """MuJoCo does this arithmetic whichever simulator moves the arm."""

    def __init__(self, tool: Frame) -> None:
        """`tool` is the controlled frame, in the last link's."""
        self._mujoco = import_extra("mujoco", "sim")
        self._model = self._mujoco.MjModel.from_xml_string(
            f'<mujoco><compiler angle="radian"/><worldbody>{arm_xml(tool)}</worldbody></mujoco>'
        )
        self._data = self._mujoco.MjData(self._model)
        self.lower, self.upper, self.max_torques = np.array(
            [(link.lower, link.upper, link.max_torque) for link in panda_links()[1:]]
        ).T
        self.positions: Array = self._data.qpos
        self.velocities: Array = self._data.qvel
        self.pose = (0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 1.0)
        self.jacobian = np.zeros((6, 7))  # joint velocities to the tool's twist in the base frame
        self.bias = np.zeros(7)  # gravity and Coriolis torques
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


def posture_for(pose: Array, tool: Frame) -> Array:
    """Joint positions that put the tool at a pose, as near to the ready posture as found."""
    arm = ArmModel(tool)
    facing = READY_POSTURE + np.arctan2(pose[1], pose[0]) * np.eye(7)[0]
    guesses = [facing, *np.random.default_rng(0).uniform(arm.lower, arm.upper, (40, 7))]
    found = []
    for guess in guesses:
        posture = _descend(arm, pose, guess)
        if posture is not None:
            if guess is facing:
                return posture
            found.append(posture)
    if not found:
        raise PoseDmpError(
            f"the simulated Panda cannot reach the start pose {numbers(pose.round(3))} "
            "(x y z qx qy qz qw, in metres from its base)"
        )
    return min(found, key=lambda posture: float(np.linalg.norm(posture - READY_POSTURE)))


def _descend(arm: ArmModel, pose: Array, posture: Array) -> Array | None:
    for iteration in range(150):
        posture = np.clip(posture, arm.lower + JOINT_MARGIN, arm.upper - JOINT_MARGIN)
        arm.update(posture)
        now = np.array(arm.pose)
        error = np.concatenate([pose[:3] - now[:3], quaternion.difference(pose[3:], now[3:])])
        relaxing = iteration < 100  # first the spare joint settles, then the pose is made exact
        if not relaxing and np.linalg.norm(error) < 1e-8:
            return posture
        jacobian = arm.jacobian
        pull = 0.1 * (READY_POSTURE - posture) if relaxing else np.zeros(7)
        wrench = np.linalg.solve(jacobian @ jacobian.T + 1e-4 * np.eye(6), error - jacobian @ pull)
        step = pull + jacobian.T @ wrench
        posture = posture + step / max(1.0, np.abs(step).max() / 0.3)
    return None
