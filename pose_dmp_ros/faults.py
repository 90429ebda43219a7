"""The reasons with which a goal ends. The action has a constant for each."""

from enum import IntEnum

from .errors import PoseDmpError


class Code(IntEnum):
    SUCCESS = 0
    INVALID_GOAL = 1
    UNKNOWN_PRIMITIVE = 2
    UNKNOWN_STRATEGY = 3
    LIMIT_EXCEEDED = 4
    TOO_FAR_FROM_START = 5
    NO_POSE = 6
    WRONG_FRAME = 7
    NO_CONTROLLER = 8
    CANCELED = 9
    PREEMPTED = 10
    ARM_HELD = 11
    TRACKING_ERROR = 12
    GOAL_NOT_REACHED = 13
    CLOCK_FAULT = 14
    NODE_LOST = 15
    INTERNAL_ERROR = 16
    UNKNOWN_OBJECT = 17
    GRIPPER_FAULT = 18
    UNREACHABLE = 19
    NO_CONTACT = 20
    FORCE_EXCEEDED = 21
    COLLISION = 22


class Fault(PoseDmpError):
    """Why a motion cannot start, or has to stop."""

    def __init__(self, code: int, message: str) -> None:
        super().__init__(message)
        self.code = Code(code)

    def __reduce__(self) -> tuple[type, tuple[int, str]]:
        return type(self), (self.code, str(self))


def code_of(error: Exception) -> Code:
    """The one with which an error ends a goal."""
    if not isinstance(error, PoseDmpError):
        return Code.INTERNAL_ERROR
    return getattr(error, "code", Code.INVALID_GOAL)


def describe_gap(metres: float, radians: float) -> str:
    return f"{metres:.3f} m and {radians:.2f} rad"
