"""What an arm can reach, from its URDF. Pinocchio is imported only once an arm is made."""

from .arm import Arm, arm_from_urdf
from .checks import JointSpeedError, check_change, check_reach, speed_cap
from .joint_path import JointPath

__all__ = [
    "Arm",
    "JointPath",
    "JointSpeedError",
    "arm_from_urdf",
    "check_change",
    "check_reach",
    "speed_cap",
]
