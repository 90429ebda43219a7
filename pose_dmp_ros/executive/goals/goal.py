"""An open goal: its state, and every reason outside the motion for which it may have to end."""

from collections import Counter
from enum import Enum, auto

from ...faults import Fault
from ...geometry.quaternion import Array
from ...world.bodies import Body
from ..events import Submitted
from .outcome import Outcome
from .watchdog import PlannerWatchdog


class State(Enum):
    LOADING = auto()
    PLANNING = auto()
    WAITING = auto()  # for the gripper's server and for its planner
    QUEUED = auto()  # it has claimed the arm, and older goals are ending
    STARTING = auto()
    MOVING = auto()
    HOLDING = auto()  # for the gripper, or in a wait
    BRAKING = auto()
    FINISHING = auto()  # the fingers complete what they began


# Any state may also be followed by the goal's end. A goal starts again to retry a grasp.
NEXT_STATES = {
    State.LOADING: {State.PLANNING},
    State.PLANNING: {State.WAITING, State.STARTING},
    State.WAITING: {State.QUEUED},
    State.QUEUED: {State.STARTING},
    State.STARTING: {State.PLANNING, State.MOVING},
    State.MOVING: {State.HOLDING, State.BRAKING, State.STARTING},
    State.HOLDING: {State.MOVING, State.BRAKING},
    State.BRAKING: {State.FINISHING, State.STARTING},
    State.FINISHING: set(),
}


class Goal:
    def __init__(self, submitted: Submitted, number: int, now: float) -> None:
        self.id, self.number, self.submitted = submitted.goal_id, number, submitted
        self.state = State.LOADING
        self.outcome = Outcome()
        self.watchdog = PlannerWatchdog(now)
        self.reason: Fault | None = None
        # What outlasts one run, since a retry makes several.
        self.retries: Counter[int] = Counter()  # by step
        self.moved_goals: dict[int, Array] = {}
        self.objects: dict[str, Array] = {}  # where they were last seen
        self.obstacles: dict[str, Body] = {}
        self.put_down: dict[str, Body] = {}  # by the runs before
        self.progress = 0.0

    def enter(self, state: State) -> None:
        assert state is self.state or state in NEXT_STATES[self.state], (self.state, state)
        self.state = state

    def end_with(self, reason: Fault) -> None:
        """The first reason is the one that counts."""
        self.reason = self.reason or reason

    def interrupt(self) -> None:
        if self.reason:
            raise self.reason
