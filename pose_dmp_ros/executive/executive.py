"""The one owner of every goal. A driver feeds it events, and carries out its commands."""

from collections.abc import Coroutine, Iterable
from itertools import count

from ..faults import Code, Fault
from ..streaming.protocol import Reply, Status
from .commands import ChangeAnswered, Command, Ended, GoalId
from .context import Context, Settings
from .events import (
    Accepted,
    Answered,
    Canceled,
    Event,
    FingersMeasured,
    KeptAlive,
    LiveChange,
    ShuttingDown,
    Submitted,
)
from .goals.course import Course
from .goals.goal import Goal, State
from .port import advance


class Executive:
    def __init__(self, settings: Settings, first_run_id: int = 1) -> None:
        """Run IDs count up from the first, which has to differ from an earlier executive's."""
        self._context = Context(settings, first_run_id)
        self._courses: dict[GoalId, tuple[Course, Coroutine[None, None, None]]] = {}
        self._numbers = count()

    @property
    def states(self) -> dict[GoalId, State]:
        """Of the open goals. While there are any, step at least every `times.STEP`."""
        return {id: goal.state for id, goal in self._context.goals.items()}

    def step(self, now: float, events: Iterable[Event]) -> list[Command]:
        """`now` is in seconds on a steady clock. It never waits."""
        context = self._context
        context.port.set_time(now)
        for event in events:
            self._take(event)
        for goal in list(context.goals.values()):
            self._advance(goal)
        if context.owner is None:
            context.merger.greet()
        return context.port.take_commands()

    def _take(self, event: Event) -> None:
        context = self._context
        if isinstance(event, Status):
            context.merger.note(event)
        elif isinstance(event, Answered | Accepted):
            context.port.note(event)
            if isinstance(event, Answered) and isinstance(event.value, Reply):
                context.merger.note(event.value)
        elif isinstance(event, Submitted):
            goal = context.goals[event.goal_id] = Goal(event, next(self._numbers), context.port.now)
            course = Course(context, goal)
            self._courses[goal.id] = course, course.run()
        elif isinstance(event, LiveChange):
            self._route(event)
        elif isinstance(event, FingersMeasured):
            context.gripper.measure(event.width)
        elif isinstance(event, ShuttingDown):
            context.shutting_down = True
        elif isinstance(event, KeptAlive) and event.goal_id in context.goals:
            context.goals[event.goal_id].watchdog.hear(context.port.now)
        elif isinstance(event, Canceled) and event.goal_id in context.goals:
            context.goals[event.goal_id].end_with(Fault(Code.CANCELED, "the goal was canceled"))

    def _route(self, change: LiveChange) -> None:
        context = self._context
        id = context.owner.id if change.goal_id is None and context.owner else change.goal_id
        if id in self._courses and (run := self._courses[id][0].watch):
            run.changes.add(change)
            return
        cause = "no sequence is running"
        if change.goal_id is not None:
            cause = "that goal is not running yet" if id in self._courses else "that goal has ended"
        context.port.send(ChangeAnswered(change.asker, False, cause))

    def _advance(self, goal: Goal) -> None:
        context = self._context
        if context.shutting_down:
            goal.end_with(Fault(Code.NODE_LOST, "the sequencer was shut down"))
        if silence := goal.watchdog.fault(context.port.now):
            goal.end_with(silence)
        try:
            if not advance(self._courses[goal.id][1]):
                return
        except Exception as error:  # whatever goes wrong, the goal gets a result
            goal.outcome.error = error
        del self._courses[goal.id]
        context.close(goal)
        context.port.send(Ended(goal.id, goal.outcome))
