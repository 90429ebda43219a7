"""The Cartesian impedance law that drives the arm in both simulators."""

import math
from collections.abc import Sequence

import numpy as np

from ...geometry.quaternion import Array
from .kinds import STIFF, ArmKind
from .model import ArmModel
from .panda import READY_POSTURE

POSTURE_STIFFNESS = 10.0  # Nm/rad
POSTURE_DAMPING = 3.0  # Nms/rad
_REGULARISER = 1e-6 * np.eye(6)  # keeps the null-space projection finite at a singularity


def impedance_torques(
    arm: ArmModel, pose: Sequence[float], twist: Sequence[float], kind: ArmKind = STIFF
) -> Array:
    """A spring and damper from the tool to the setpoint, with gravity compensated."""
    jacobian = arm.jacobian
    velocity = jacobian @ arm.velocities
    slip = twist - velocity if kind.takes_twist else -velocity
    wrench = kind.stiffness * pose_error(pose, arm.pose) + kind.damping * slip
    posture = POSTURE_STIFFNESS * (READY_POSTURE - arm.positions) - POSTURE_DAMPING * arm.velocities
    # Take back the share of the posture torque that would push the tool.
    wrench -= np.linalg.solve(jacobian @ jacobian.T + _REGULARISER, jacobian @ posture)
    torques = wrench @ jacobian + posture + arm.bias
    return np.minimum(np.maximum(torques, -arm.max_torques), arm.max_torques)


def pose_error(target: Sequence[float], pose: Sequence[float]) -> tuple[float, ...]:
    """The shift and shortest rotation vector from pose to target, in plain floats for speed."""
    x, y, z, ax, ay, az, aw = target
    px, py, pz, bx, by, bz, bw = pose
    qx = ax * bw - aw * bx - ay * bz + az * by
    qy = ay * bw - aw * by - az * bx + ax * bz
    qz = az * bw - aw * bz - ax * by + ay * bx
    qw = aw * bw + ax * bx + ay * by + az * bz
    length = math.hypot(qx, qy, qz)
    scale = math.copysign(2 * math.atan2(length, abs(qw)) / length, qw) if length else 0.0
    return x - px, y - py, z - pz, scale * qx, scale * qy, scale * qz
