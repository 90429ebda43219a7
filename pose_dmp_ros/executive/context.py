"""What all goals share: the links to the merger and the gripper, and who has the arm."""

from dataclasses import dataclass, field

from ..faults import Code, Fault, code_of
from ..planning.start import StartRules
from .commands import GoalId
from .goals.goal import Goal
from .gripper.driver import Gripper
from .gripper.settings import GripperSettings
from .merger_link import MergerLink
from .port import Port, turn


@dataclass(frozen=True)
class Settings:
    start: StartRules = field(default_factory=StartRules)
    gripper: GripperSettings = field(default_factory=GripperSettings)


class Context:
    def __init__(self, settings: Settings, first_run_id: int) -> None:
        self.settings, self.port = settings, Port()
        self.merger = MergerLink(self.port, first_run_id)
        self.gripper = Gripper(self.port, settings.gripper)
        self.goals: dict[GoalId, Goal] = {}  # the open ones, oldest first
        self.owner: Goal | None = None  # of the arm
        self.shutting_down = False

    async def claim_arm(self, goal: Goal) -> bool:
        """The newest goal that has passed its checks wins. Returns whether another had the arm."""
        goal.interrupt()
        for older in self._rivals(goal):
            if older.number < goal.number:
                older.end_with(Fault(Code.PREEMPTED, "the goal was preempted by a newer one"))
        waited = self.owner is not None
        while self.owner:
            await turn()
            goal.interrupt()
        self.owner = goal
        return waited

    def void_others(self, goal: Goal, error: Exception) -> None:
        """After a fault of the goal that has the arm. Whoever sent the others did not know."""
        if (code := code_of(error)) not in (Code.CANCELED, Code.PREEMPTED):
            for other in self._rivals(goal):
                other.end_with(Fault(code, f"not started, since the goal before failed: {error}"))

    def close(self, goal: Goal) -> None:
        del self.goals[goal.id]
        if self.owner is goal:
            self.owner = None

    def _rivals(self, goal: Goal) -> list[Goal]:
        others = (each for each in self.goals.values() if each is not goal)
        return [each for each in others if not each.submitted.plan_only]
