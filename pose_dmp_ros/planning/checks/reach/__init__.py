"""Whether the arm's joints can follow a plan."""

from .checks import JointSpeedError, check_change, check_reach, speed_cap
from .joint_path import JointPath

__all__ = ["JointPath", "JointSpeedError", "check_change", "check_reach", "speed_cap"]
