"""The arms to choose from: an ideal one, and one that behaves like a real controller's."""

from dataclasses import dataclass

import numpy as np

from ...geometry.quaternion import Array


@dataclass(frozen=True, eq=False)
class ArmKind:
    stiffness: Array  # (6,) N/m, Nm/rad
    damping: Array  # (6,) Ns/m, Nms/rad
    takes_twist: bool
    # The controller knows neither of these.
    joint_friction: tuple[float, ...] = (0.0,) * 7  # Nm
    armature: float = 0.0  # kg m^2, the inertia of each joint's motor


STIFF = ArmKind(np.repeat([2500.0, 100.0], 3), np.repeat([200.0, 4.0], 3), takes_twist=True)
SOFT = ArmKind(
    np.repeat([400.0, 30.0], 3),
    2 * np.sqrt(np.repeat([400.0, 30.0], 3)),
    takes_twist=False,
    joint_friction=(0.27, 0.44, 0.32, 0.64, 0.42, 0.15, 0.25),
    armature=0.1,
)
ARMS = {"stiff": STIFF, "soft": SOFT}
MAX_PAYLOAD = 3.0  # kg, the Panda's rating
