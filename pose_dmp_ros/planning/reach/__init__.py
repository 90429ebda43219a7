"""What an arm can reach, from its URDF. Pinocchio is imported only once an arm is made."""

from .arm import Arm, arm_from_urdf

__all__ = ["Arm", "arm_from_urdf"]
