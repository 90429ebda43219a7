"""What the client raises: one type for each way in which a planner would react."""

from typing import Any

from ...errors import PoseDmpError
from ...faults import Code


class SequenceError(PoseDmpError):
    """`code` is the action's error_code. `result` is its result, if the sequencer sent one."""

    code: int = Code.INTERNAL_ERROR

    def __init__(self, message: str, result: Any = None) -> None:
        super().__init__(message)
        self.result = result
        if result is not None:
            self.code = Code(result.error_code)


class InvalidGoalError(SequenceError):
    """An unknown ID, strategy or object, or a bad value."""

    code = Code.INVALID_GOAL


class LimitExceededError(SequenceError):
    """The motion would break a limit, or a joint has broken one."""

    @property
    def time_scale(self) -> float | None:
        """One that would fit, or None if slowing down does not help."""
        return self.result.suggested_time_scale or None


class TooFarError(SequenceError):
    """The arm is far from the first primitive's start."""


class ArmError(SequenceError):
    """The arm or its controller is not there, does not follow, or feels the wrong force."""


class GripperError(ArmError):
    """The gripper is missing or has failed. The arm is at rest, and no grasp was loosened."""


class UnreachableError(SequenceError):
    """The arm's joints cannot follow the motion."""


class CollisionError(SequenceError):
    """A body is in the way. The arm has not started, or has braked."""


class CanceledError(SequenceError):
    """The goal was canceled, and the arm stands."""

    code = Code.CANCELED


class PreemptedError(SequenceError):
    """A newer goal took over."""


class UnavailableError(SequenceError):
    """A node or the simulation's clock is missing, or was lost."""

    code = Code.NODE_LOST


class GoalMoveError(SequenceError):
    """A live change was refused. The motion goes on, unless it has to brake for an obstacle."""

    code = Code.INVALID_GOAL


_TYPES = {
    Code.INVALID_GOAL: InvalidGoalError,
    Code.UNKNOWN_PRIMITIVE: InvalidGoalError,
    Code.UNKNOWN_STRATEGY: InvalidGoalError,
    Code.LIMIT_EXCEEDED: LimitExceededError,
    Code.TOO_FAR_FROM_START: TooFarError,
    Code.NO_POSE: ArmError,
    Code.WRONG_FRAME: ArmError,
    Code.NO_CONTROLLER: ArmError,
    Code.CANCELED: CanceledError,
    Code.PREEMPTED: PreemptedError,
    Code.ARM_HELD: ArmError,
    Code.TRACKING_ERROR: ArmError,
    Code.GOAL_NOT_REACHED: ArmError,
    Code.CLOCK_FAULT: UnavailableError,
    Code.NODE_LOST: UnavailableError,
    Code.UNKNOWN_OBJECT: InvalidGoalError,
    Code.GRIPPER_FAULT: GripperError,
    Code.UNREACHABLE: UnreachableError,
    Code.NO_CONTACT: ArmError,
    Code.FORCE_EXCEEDED: ArmError,
    Code.COLLISION: CollisionError,
}


def error_from_result(result: Any) -> SequenceError:
    return _TYPES.get(result.error_code, SequenceError)(result.error_msg, result)
