"""The gripper's parameters. The profiles in config/grippers/ set them."""

from dataclasses import dataclass

from ....errors import PoseDmpError
from ...common.parameters.declaring import Parameter, group

FRANKA, PARALLEL, OLDER = "franka", "parallel", "gripper_command"


@dataclass(frozen=True)
class GripperSettings:
    action: str = ""
    kind: str = FRANKA
    open_width: float = 0.08
    open_position: float = 0.04
    closed_position: float = 0.0
    effort: float = 20.0
    squeeze: float = 0.03
    empty_width: float = 0.002
    timeout: float = 10.0

    def __post_init__(self) -> None:
        if self.open_position == self.closed_position:
            raise PoseDmpError("gripper.open_position and gripper.closed_position must differ")
        if self.empty_width >= self.open_width:
            raise PoseDmpError("gripper.empty_width must be less than gripper.open_width")


GRIPPER_PARAMETERS = [
    Parameter("gripper.action", "", "The gripper's action; empty if there is no gripper"),
    Parameter("gripper.kind", FRANKA, "Which server that is", choices=(FRANKA, PARALLEL, OLDER)),
    *group(
        GripperSettings(),
        "gripper",
        ("open_width", "The widest opening, m", 1e-3, 1),
        ("open_position", "The joint's position at that width, m or rad; not for franka", -10, 10),
        ("closed_position", "The same with the fingers shut", -10, 10),
        ("effort", "The force of a grasp, N, or the joint's torque, Nm", 1e-3, 1e4),
        ("squeeze", "A grasp asks for this much less than was shown, m; not for franka", 0, 1),
        ("empty_width", "Fingers that end nearer than this hold nothing, m; 0 is off", 0, 1),
        ("timeout", "How long the gripper may take, s", 0.01, 1e4),
    ),
]
