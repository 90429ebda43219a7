"""The parameters of this node, with their defaults, ranges and descriptions."""

from ..common.parameters import CURRENT_POSE, Parameter

PARAMETERS = [
    Parameter("library_path", "~/.ros/pose_dmp_library", "The folder of primitives"),
    CURRENT_POSE,
]
