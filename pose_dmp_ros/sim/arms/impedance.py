"""The Cartesian impedance law that drives the arm in both simulators."""

import math
from collections.abc import Sequence

import numpy as np

from ...geometry.quaternion import Array
from .kinds import ArmKind
from .model import ArmModel

_REGULARISER = 1e-6 * np.eye(6)  # keeps the null-space projection finite at a singularity


def impedance_torques(
    arm: ArmModel, pose: Sequence[float], twist: Sequence[float], kind: ArmKind, rest: Array
) -> Array:
    """A spring and damper from the tool to the setpoint, with gravity compensated.

    A spare joint is drawn towards the posture `rest`.
    """
    jacobian, torques = arm.jacobian, arm.bias
    velocity = jacobian @ arm.velocities
    slip = twist - velocity if kind.takes_twist else -velocity
    wrench = kind.stiffness * pose_error(pose, arm.pose) + kind.damping * slip
    if len(rest) > 6:
        spring, damper = kind.posture_gains
        posture = spring * (rest - arm.positions) - damper * arm.velocities
        # Take back the share of the posture torque that would push the tool.
        wrench -= np.linalg.solve(jacobian @ jacobian.T + _REGULARISER, jacobian @ posture)
        torques = torques + posture
    torques = wrench @ jacobian + torques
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
