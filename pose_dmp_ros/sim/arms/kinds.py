"""The arms to choose from: an ideal one, one like a real controller's, and a joint servo."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ...geometry.quaternion import Array
from .links import Chain
from .model import ArmModel

TIME_STEP = 0.001  # s
MAX_PAYLOAD = 3.0  # kg

_TUNED_MASS = 16.0  # kg of moving links, which the figures below suit
_MOST_DAMPED = 1.3  # the share of a speed that the damper takes in a step; from 2 on it is unstable


@dataclass(frozen=True, eq=False)
class ArmKind:
    stiffness: Array  # (6,) N/m, Nm/rad
    damping: Array  # (6,) Ns/m, Nms/rad
    takes_twist: bool
    # The controller knows neither of these.
    joint_friction: tuple[float, ...] = (0.0,)  # Nm, from the first joint to the last
    armature: float = 0.0  # kg m^2, the inertia of each joint's motor
    posture_gains: tuple[float, float] = (10.0, 3.0)  # Nm/rad, Nms/rad
    servo: bool = False  # it takes joint positions, and has no use for the spring's figures

    def fitted(self, chain: Chain, posture: Array) -> "ArmKind":
        """For an arm of another mass. The lag, which is damping over stiffness, stays."""
        mass = sum(link.inertia.mass for link in chain.links[1:])
        scale = 2.0 ** round(math.log2(mass / _TUNED_MASS))
        along = np.linspace(0, 1, len(posture)), np.linspace(0, 1, len(self.joint_friction))
        kind = replace(
            self,
            stiffness=scale * self.stiffness,
            damping=scale * self.damping,
            joint_friction=tuple(scale * np.interp(*along, self.joint_friction)),
            armature=scale * self.armature,
            posture_gains=(scale * self.posture_gains[0], scale * self.posture_gains[1]),
        )
        # A URDF leaves out the motors, without whose inertia a light wrist would chatter.
        arm, armature = ArmModel(chain), kind.armature
        arm.update(posture)
        inertia, each = arm.mass_matrix(), np.eye(len(posture))
        damper = arm.jacobian.T * kind.damping @ arm.jacobian
        if len(posture) > 6:
            damper += kind.posture_gains[1] * (each - np.linalg.pinv(arm.jacobian) @ arm.jacobian)
        while True:
            rates = np.linalg.eigvals(np.linalg.solve(inertia + armature * each, damper))
            if np.abs(rates).max() * TIME_STEP <= _MOST_DAMPED:
                return replace(kind, armature=armature)
            armature = max(2 * armature, 0.005 * scale)


STIFF = ArmKind(np.repeat([2500.0, 100.0], 3), np.repeat([200.0, 4.0], 3), takes_twist=True)
SOFT = ArmKind(
    np.repeat([400.0, 30.0], 3),
    2 * np.sqrt(np.repeat([400.0, 30.0], 3)),
    takes_twist=False,
    joint_friction=(0.27, 0.44, 0.32, 0.64, 0.42, 0.15, 0.25),
    armature=0.1,
)
POSITION = replace(STIFF, armature=0.1, servo=True)
ARMS = {"stiff": STIFF, "soft": SOFT, "position": POSITION}
