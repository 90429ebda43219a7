"""What the executive is told. The merger's `Status` is an event too."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any

from numpy.typing import ArrayLike

from ..streaming.protocol import Status
from .commands import Call, GoalId


@dataclass(frozen=True)
class Submitted:
    goal_id: GoalId
    order: Any  # what `Load` makes a task of
    plan_only: bool = False
    await_keep_alive: bool = False


@dataclass(frozen=True)
class Canceled:
    goal_id: GoalId


@dataclass(frozen=True)
class KeptAlive:
    goal_id: GoalId


@dataclass(frozen=True, eq=False)
class MoveGoal:
    asker: Hashable  # gets a `ChangeAnswered`
    goal_id: GoalId | None  # None is the running goal
    step: int
    goal: ArrayLike


@dataclass(frozen=True, eq=False)
class MoveObject:
    asker: Hashable
    goal_id: GoalId | None
    name: str
    place: Any  # a pose, a TF frame or `Whereabouts`


@dataclass(frozen=True, eq=False)
class SetObstacle:
    asker: Hashable
    goal_id: GoalId | None
    name: str
    obstacle: Any  # as a task has it in plain data; None removes it


LiveChange = MoveGoal | MoveObject | SetObstacle


@dataclass(frozen=True)
class FingersMeasured:
    width: float  # m


@dataclass(frozen=True)
class ShuttingDown:
    pass


@dataclass(frozen=True, eq=False)
class Accepted:
    """The gripper's server has taken up a command."""

    call: Call


@dataclass(frozen=True, eq=False)
class Answered:
    call: Call
    value: Any = None
    error: Exception | None = None
    warnings: Sequence[str] = ()


Event = (
    Submitted
    | Canceled
    | KeptAlive
    | LiveChange
    | FingersMeasured
    | ShuttingDown
    | Accepted
    | Answered
    | Status
)
