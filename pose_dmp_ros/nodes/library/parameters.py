"""The parameters of this node, with their defaults, ranges and descriptions."""

from ...executive.gripper.settings import FRANKA, GripperSettings
from ..common.parameters.declaring import (
    ARM_TIP,
    CELL,
    FRAME,
    POSE_SOURCE,
    WRENCH,
    Parameter,
    group,
)

PARAMETERS = [
    Parameter("library_path", "~/.ros/pose_dmp_library", "The folder of primitives"),
    FRAME,
    *POSE_SOURCE,
    ARM_TIP,
    CELL,
    Parameter("teaching.gripper", "", "The gripper's joint to record, or two as `A+B`"),
    Parameter(
        "teaching.gripper_topic",
        "",
        "Where that joint comes, if not on `joint_states`; without one, a topic of plain numbers",
    ),
    Parameter("teaching.tip", "", "Record this link's pose from `joint_states` instead"),
    Parameter("teaching.urdf", "", "The URDF file for that, if not `robot_description`"),
    Parameter("teaching.frame", "", "The frame of those poses, if not the URDF's root"),
    *WRENCH,
    Parameter("gripper.kind", FRANKA, "As for the sequencer; `franka` has no stroke of its own"),
    *group(
        GripperSettings(),
        "gripper",
        ("open_width", "The widest opening, m", 1e-3, 1),
        ("open_position", "The position of `teaching.gripper` at that width, m or rad", -10, 10),
        ("closed_position", "The same with the fingers shut", -10, 10),
    ),
]
