"""Whether the arm's joints can follow a plan."""

from .checks import check_joint_speeds, check_reach, followed_joints, speed_cap

__all__ = ["check_joint_speeds", "check_reach", "followed_joints", "speed_cap"]
