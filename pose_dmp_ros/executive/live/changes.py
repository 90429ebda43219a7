"""Live changes to a running plan. One is worked on at a time, and the newest of a kind wins."""

from collections import defaultdict
from collections.abc import Hashable
from dataclasses import dataclass, field
from functools import partial
from itertools import count

from ...errors import PoseDmpError
from ...faults import Code, Fault, code_of
from ...geometry.pose import checked_pose
from ...geometry.quaternion import Array
from ...planning.avoidance.clearing import Change, clearly_changed
from ...planning.changes.catching_up import backlog, caught_up
from ...planning.changes.goal_move import move_goal
from ...planning.changes.object_move import move_object
from ...planning.plan import Plan
from ...planning.program import Revision, revision_of
from ...tasks.obstacles import MOST_OBSTACLES, checked_obstacle
from ...tasks.whereabouts import Whereabouts, checked_whereabouts
from ..commands import ChangeAnswered, Compute, Locate, ShowPlan
from ..context import Context
from ..events import LiveChange, MoveGoal, MoveObject, SetObstacle
from ..goals.goal import Goal
from ..goals.leg import Leg
from ..port import advance, turn
from .carrying import is_carried
from .following import Following
from .obstacles import Danger, ahead_of, among, danger_ahead, located
from .sightings import Sightings

_NOTICES = (0.15, 0.5, 1.5)  # s ahead of the motion; a change has to be there before it applies
_NOTICES_TO_AVOID = (0.4, 0.8, 1.5)


@dataclass
class _Wish:
    change: LiveChange
    askers: list[Hashable] = field(default_factory=list)  # also of the older ones that it replaces


class Changes:
    def __init__(self, context: Context, goal: Goal, leg: Leg, plan: Plan, opens: bool) -> None:
        self._context, self._goal, self._leg, self._opens = context, goal, leg, opens
        self.plan, self._backlog = plan, backlog(plan)
        self._wishes: dict[Hashable, _Wish] = {}  # by what they move, the longest waiting first
        self._present: _Wish | None = None
        self._danger: Danger | None = None  # while the way round an obstacle is looked for
        self._sightings: dict[str, Sightings] = defaultdict(Sightings)
        self._following = Following(context, goal, leg.task, self._wish, self._in_gripper)
        self._serving = self._serve()
        advance(self._serving)

    def add(self, change: LiveChange) -> None:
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
            if self._danger and self._path_time() >= self._danger.deadline:
                raise self._danger.too_late()
            if self._path_time() >= self._backlog.deadline:
                raise Fault(
                    Code.GOAL_NOT_REACHED,
                    f"the next visit to the object {self._backlog.name!r} was not bent to its new "
                    "pose in time; is the computer overloaded?",
                )
        except Fault as fault:
            if self._present and fault.code == Code.COLLISION:
                self._answer(self._present, False, str(fault))
            return fault
        return None

    def close(self) -> None:
        self._serving.close()
        self._following.close()
        for wish in filter(None, (self._present, *self._wishes.values())):
            self._answer(wish, False, "too late: the sequence has ended")

    def _wish(self, change: LiveChange) -> _Wish:
        key: Hashable = (
            change.step if isinstance(change, MoveGoal) else (type(change).__name__, change.name)
        )
        if isinstance(change, SetObstacle) and not change.name:
            key = change  # each is a new one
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
            if code_of(error) in (Code.NODE_LOST, Code.COLLISION):
                raise
            raise Fault(Code.GOAL_NOT_REACHED, str(error)) from None

    async def _grant(self) -> None:
        wish = self._present = self._wishes.pop(next(iter(self._wishes)))
        warnings: list[str] = []
        try:
            if isinstance(wish.change, MoveGoal):
                await self._move_goal(wish.change, warnings)
            elif isinstance(wish.change, MoveObject):
                await self._move_object(wish.change, warnings)
            else:
                await self._set_obstacle(wish.change, warnings)
            self._answer(wish, True, "; ".join(dict.fromkeys(warnings)))
        except PoseDmpError as error:
            self._answer(wish, False, str(error))
            if code_of(error) == Code.NODE_LOST:
                raise  # the merger may or may not have the change
            if isinstance(wish.change, SetObstacle) and code_of(error) == Code.COLLISION:
                raise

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
        if self._in_gripper(name, pose):
            raise PoseDmpError(
                f"the object {name!r} is at the gripper, which has grasped there; a pose that "
                "travels with the hand is not followed"
            )
        sightings = self._sightings[name]
        if (pose := sightings.add(port.now, pose, where.stamp)) is not None:
            await self._apply(lambda plan, time: move_object(plan, name, pose, time), warnings)
            sightings.applied = self._goal.objects[name] = pose

    async def _set_obstacle(self, change: SetObstacle, warnings: list[str]) -> None:
        port, goal, frame = self._context.port, self._goal, self._goal.outcome.frame
        obstacles, name = dict(goal.obstacles), change.name
        if change.obstacle is not None:
            numbered = (f"obstacle {number}" for number in count(len(obstacles)))
            name = name or next(each for each in numbered if each not in obstacles)
            given = {name: checked_obstacle(name, change.obstacle)}
            obstacles |= await located(port, given, frame, warnings)
        elif not obstacles.pop(name, None):
            raise PoseDmpError(f"the goal has no obstacle {name!r}")
        if len(obstacles) > MOST_OBSTACLES:
            raise PoseDmpError(f"a goal can have {MOST_OBSTACLES} obstacles; remove one first")
        goal.obstacles = obstacles
        try:
            await self._get_clear(warnings)
        except PoseDmpError as error:
            if code_of(error) in (Code.NODE_LOST, Code.COLLISION):
                raise
            raise Fault(
                Code.COLLISION, f"the obstacle {name!r} may be in the way: {error}"
            ) from None

    async def _get_clear(self, warnings: list[str]) -> None:
        port, frame = self._context.port, self._goal.outcome.frame
        self.plan = await among(port, self.plan, self._goal.obstacles, frame)
        port.send(ShowPlan(self.plan, frame))
        job = partial(danger_ahead, self.plan, self._context.merger.status.path_time)
        danger = self._danger = await port.call(Compute(job, brief=True), warnings=warnings)
        if danger and not self.plan.avoid:
            raise Fault(Code.COLLISION, danger.message)
        if danger:
            await self._apply(partial(ahead_of, danger), warnings)
            self._danger = None

    async def _apply(self, bend: Change, warnings: list[str]) -> None:
        notices = _NOTICES_TO_AVOID if self._danger else _NOTICES
        port, merger = self._context.port, self._context.merger
        for notice in notices:
            time = self._path_time() + notice
            job = Compute(partial(_revised, bend, self.plan, time, self._opens), brief=True)
            plan, revision = await port.call(job, warnings=warnings)
            try:
                await merger.revise(revision)
                break
            except Fault as fault:
                if fault.code != Code.INVALID_GOAL or notice == notices[-1]:
                    raise
        self.plan, self._backlog = plan, backlog(plan)
        self._goal.outcome.add_peaks(revision.changed.peaks)
        port.send(ShowPlan(plan, self._goal.outcome.frame))

    def _in_gripper(self, name: str, seen: Array) -> bool:
        return is_carried(self.plan, self._context.merger.status.path_time, name, seen)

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


def _revised(bend: Change, plan: Plan, time: float, opens: bool) -> tuple[Plan, Revision]:
    changed = clearly_changed(bend, plan, time)
    return changed, revision_of(plan, changed, time, opens)


def _stamp(change: LiveChange) -> float:
    place = change.place if isinstance(change, MoveObject) else None
    return place.stamp if isinstance(place, Whereabouts) else 0.0
