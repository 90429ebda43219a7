"""Which gripper there is. The profiles in config/grippers/ set these."""

from dataclasses import dataclass

from ...errors import PoseDmpError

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
    joint: str = ""

    def __post_init__(self) -> None:
        if self.open_position == self.closed_position:
            raise PoseDmpError("gripper.open_position and gripper.closed_position must differ")
        if self.empty_width >= self.open_width:
            raise PoseDmpError("gripper.empty_width must be less than gripper.open_width")

    def width_at(self, position: float) -> float:
        """Of the gripper's joint."""
        share = (position - self.closed_position) / (self.open_position - self.closed_position)
        return share * self.open_width

    def position_at(self, width: float) -> float:
        share = width / self.open_width
        return self.closed_position + share * (self.open_position - self.closed_position)
