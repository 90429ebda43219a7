"""What the executive wants done. A `Call` gets an `Answered`, unless it is dropped first."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass
from typing import Any

from ..planning.plan import Plan
from ..streaming import protocol
from ..tasks.step import Step
from ..tasks.whereabouts import Whereabouts
from .goals.outcome import Outcome

GoalId = Hashable


class Call:
    pass


@dataclass(eq=False)
class Load(Call):
    """Gives the `Task` that an order asks for, with its primitives."""

    order: Any


@dataclass(eq=False)
class Locate(Call):
    """Gives the objects' poses by name."""

    objects: Mapping[str, Whereabouts]
    frame: str
    patient: bool = True  # whether it may wait for TF


@dataclass(eq=False)
class Survey(Call):
    """Gives a `World` with the arm, and if it is to be `measured`, with its joints."""

    frame: str
    measured: bool
    standing: protocol.ArmState | None = None  # to refuse a pose that its joints contradict
    shaped: bool = False  # the arm needs its hulls, even if the cell has no bodies
    commanded: bool = False  # it is to keep clear of itself, if its hulls can be had


@dataclass(eq=False)
class Compute(Call):
    """Gives what the job returns. Unless it is `brief`, it can be pickled and may take minutes."""

    job: Callable[[], Any]
    brief: bool = False


@dataclass(eq=False)
class AskMerger(Call):
    """Gives the merger's `Reply`, unless that is lost."""

    command: protocol.Command


@dataclass(eq=False)
class FindGripper(Call):
    """Is answered once its server is there."""


@dataclass(eq=False)
class MoveFingers(Call):
    """Gives the gripper's `Report`. Dropping it does not tell the gripper."""

    width: float  # m


@dataclass(frozen=True)
class Drop:
    call: Call


@dataclass(frozen=True)
class Beat:
    run_id: int


@dataclass(frozen=True)
class ShowPlan:
    plan: Plan
    frame: str


@dataclass(frozen=True)
class Feedback:
    goal_id: GoalId
    index: int
    step: Step
    retry: int
    progress: float
    waiting_for_gripper: bool
    status: protocol.Status


@dataclass(frozen=True)
class ChangeAnswered:
    asker: Hashable
    success: bool
    message: str


@dataclass(frozen=True)
class Ended:
    goal_id: GoalId
    outcome: Outcome


Command = Call | Drop | Beat | ShowPlan | Feedback | ChangeAnswered | Ended
