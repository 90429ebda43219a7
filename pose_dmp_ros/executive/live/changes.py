"""Live changes to a running plan. One is worked on at a time, and the newest of a kind wins."""

from collections import defaultdict
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from functools import partial

from ...errors import PoseDmpError
from ...faults import Code, Fault, code_of
from ...geometry.pose import checked_pose
from ...planning.changes.catching_up import backlog, caught_up
from ...planning.changes.goal_move import move_goal
from ...planning.changes.object_move import move_object
from ...planning.plan import Plan
from ...planning.program import Revision, revision_of
from ...tasks.task import Whereabouts, checked_whereabouts
from ..commands import ChangeAnswered, Compute, Locate, ShowPlan
from ..context import Context
from ..events import MoveGoal, MoveObject
from ..goals.goal import Goal
from ..goals.leg import Leg
from ..port import advance, turn
from .following import Following
from .sightings import Sightings

Bend = Callable[[Plan, float], Plan]  # from a path time on
_NOTICES = (0.15, 0.5, 1.5)  # s ahead of the motion; a change has to be there before it applies


@dataclass
class _Wish:
    change: MoveGoal | MoveObject
    askers: list[Hashable] = field(default_factory=list)  # also of the older ones that it replaces


class Changes:
    def __init__(self, context: Context, goal: Goal, leg: Leg, plan: Plan, opens: bool) -> None:
        self._context, self._goal, self._leg, self._opens = context, goal, leg, opens
        self.plan, self._backlog = plan, backlog(plan)
        self._wishes: dict[int | str, _Wish] = {}  # by step or object, the longest waiting first
        self._present: _Wish | None = None
        self._sightings: dict[str, Sightings] = defaultdict(Sightings)
        self._following = Following(context, goal, leg.task, self._wish)
        self._serving = self._serve()
        advance(self._serving)

    def add(self, change: MoveGoal | MoveObject) -> None:
        self._wish(change).askers.append(change.asker)

    def step(self) -> Fault | None:
        """To be called while the motion goes on. After a Fault, it must not."""
        try:
            self._following.step(self.plan)
            for name, sightings in self._sightings.items():
                last = None if name in self._wishes else sightings.settle(self._context.port.now)
                if last is not None:
                    self._wish(MoveObject(None, None, name, last))
            advance(self._serving)
            if self._path_time() >= self._backlog.deadline:
                raise Fault(
                    Code.GOAL_NOT_REACHED,
                    f"the next visit to the object {self._backlog.name!r} was not bent to its new "
                    "pose in time; is the computer overloaded?",
                )
        except Fault as fault:
            return fault
        return None

    def close(self) -> None:
        self._serving.close()
        self._following.close()
        for wish in filter(None, (self._present, *self._wishes.values())):
            self._answer(wish, False, "too late: the sequence has ended")

    def _wish(self, change: MoveGoal | MoveObject) -> _Wish:
        key = change.step if isinstance(change, MoveGoal) else change.name
        wish = self._wishes.setdefault(key, _Wish(change))
        if _stamp(change) >= _stamp(wish.change) or not _stamp(change):
            wish.change = change
        return wish

    async def _serve(self) -> None:
        while True:
            if self._path_time() >= self._backlog.due:
                await self._catch_up()
            elif self._wishes:
                await self._grant()
            else:
                await turn()

    async def _catch_up(self) -> None:
        try:
            await self._apply(caught_up, [])
        except PoseDmpError as error:
            if code_of(error) == Code.NODE_LOST:
                raise
            raise Fault(Code.GOAL_NOT_REACHED, str(error)) from None

    async def _grant(self) -> None:
        wish = self._present = self._wishes.pop(next(iter(self._wishes)))
        warnings: list[str] = []
        try:
            if isinstance(wish.change, MoveGoal):
                await self._move_goal(wish.change, warnings)
            else:
                await self._move_object(wish.change, warnings)
            self._answer(wish, True, "; ".join(dict.fromkeys(warnings)))
        except PoseDmpError as error:
            self._answer(wish, False, str(error))
            if code_of(error) == Code.NODE_LOST:
                raise  # the merger may or may not have the change

    async def _move_goal(self, change: MoveGoal, warnings: list[str]) -> None:
        goal, step = checked_pose("the goal", change.goal), change.step - self._leg.first
        if self._leg.backs_out:
            raise PoseDmpError("a grasp is being retried; send the goal again in a moment")
        if step < 0 <= change.step:
            raise PoseDmpError(f"too late: step {change.step} is over")
        await self._apply(lambda plan, time: move_goal(plan, step, goal, time), warnings)
        self._goal.moved_goals[change.step] = goal

    async def _move_object(self, change: MoveObject, warnings: list[str]) -> None:
        port, name = self._context.port, change.name
        where = checked_whereabouts(name, change.place)
        pose = where.pose
        if pose is None or where.frame or where.stamp:
            call = Locate({name: where}, self._goal.outcome.frame)
            pose = (await port.call(call, warnings=warnings))[name]
        if self._leg.backs_out and name in self._leg.whole.known_objects:
            self._goal.objects[name] = pose  # the rest is about to be planned again
            return
        sightings = self._sightings[name]
        if (pose := sightings.add(port.now, pose, where.stamp)) is not None:
            await self._apply(lambda plan, time: move_object(plan, name, pose, time), warnings)
            sightings.applied = self._goal.objects[name] = pose

    async def _apply(self, bend: Bend, warnings: list[str]) -> None:
        port, merger = self._context.port, self._context.merger
        for notice in _NOTICES:
            time = self._path_time() + notice
            job = Compute(partial(_revised, bend, self.plan, time, self._opens), brief=True)
            plan, revision = await port.call(job, warnings=warnings)
            try:
                await merger.revise(revision)
                break
            except Fault as fault:
                if fault.code != Code.INVALID_GOAL or notice == _NOTICES[-1]:
                    raise
        self.plan, self._backlog = plan, backlog(plan)
        self._goal.outcome.add_peaks(revision.changed.peaks)
        port.send(ShowPlan(plan, self._goal.outcome.frame))

    def _path_time(self) -> float:
        """The farthest that the motion may have come."""
        merger = self._context.merger
        return merger.status.path_time + self._context.port.now - merger.heard

    def _answer(self, wish: _Wish, success: bool, message: str) -> None:
        self._present = None
        if isinstance(wish.change, MoveObject):
            self._following.note_refusal(wish.change.name, "" if success else message)
        for asker in wish.askers:
            self._context.port.send(ChangeAnswered(asker, success, message))


def _revised(bend: Bend, plan: Plan, time: float, opens: bool) -> tuple[Plan, Revision]:
    changed = bend(plan, time)
    return changed, revision_of(plan, changed, time, opens)


def _stamp(change: MoveGoal | MoveObject) -> float:
    place = change.place if isinstance(change, MoveObject) else None
    return place.stamp if isinstance(place, Whereabouts) else 0.0
