"""Keep reading the objects that are TF frames, and let the plan follow them."""

from collections.abc import Callable

from ...errors import PoseDmpError
from ...faults import Code, Fault, describe_gap
from ...geometry.pose import distance, near
from ...geometry.quaternion import Array
from ...planning.objects import moved_to
from ...planning.plan import Plan
from ...tasks.task import Task
from ..commands import Locate
from ..context import Context
from ..events import MoveObject
from ..goals.goal import Goal
from ..port import advance

_PERIOD = 0.05  # s
_UNMOVED = (0.0002, 0.002)  # m, rad
_MOST_LEFT = (0.01, 0.1)  # m, rad of an object's move that the plan may have failed to follow


class Following:
    def __init__(
        self,
        context: Context,
        goal: Goal,
        task: Task,
        wish: Callable[[MoveObject], object],
        in_gripper: Callable[[str, Array], bool],
    ) -> None:
        self._context, self._goal, self._wish = context, goal, wish
        self._in_gripper = in_gripper
        frames = {name: at for name, at in task.objects.items() if at.pose is None}
        self._frames = frames if task.follow_objects else {}
        if task.follow_objects and not (frames or goal.retries):
            goal.outcome.warnings.append("no object was given as a TF frame, so none was followed")
        self._ahead: dict[str, float] = {}  # when the tool next comes to each that it is not at
        self._seen: dict[str, Array] = {}
        self._refusals: dict[str, str] = {}
        self._reading = self._read()
        advance(self._reading)

    def step(self, plan: Plan) -> None:
        """Raises a Fault as the tool comes to an object that is not where the plan has it."""
        if not self._frames:
            return
        time, before, self._ahead = self._context.merger.status.path_time, self._ahead, {}
        for name in self._frames:
            visits = (each for each in plan.visits if each.end > time and name in each.names)
            if (visit := next(visits, None)) and visit.start > time:
                self._ahead[name] = visit.start
            elif name in before and name in self._seen:
                self._require_followed(plan, name, self._seen.pop(name))
        advance(self._reading)

    def note_refusal(self, name: str, cause: str) -> None:
        """The first since the last success is kept, since in the end it is always too late."""
        self._refusals[name] = cause and (self._refusals.get(name) or cause)

    def close(self) -> None:
        self._reading.close()

    async def _read(self) -> None:
        port, outcome = self._context.port, self._goal.outcome
        while True:
            await port.sleep(_PERIOD)
            for name in list(self._ahead):
                call = Locate({name: self._frames[name]}, outcome.frame, patient=False)
                try:
                    pose = (await port.call(call))[name]
                except PoseDmpError:  # as while the arm hides it from the camera
                    warning = (
                        f"the object {name!r} was at times not on TF, and taken to stand still"
                    )
                    outcome.warnings += [warning] * (warning not in outcome.warnings)
                    continue
                if self._in_gripper(name, pose):
                    continue
                self._seen[name] = pose
                if not near(pose, self._goal.objects[name], _UNMOVED):
                    self._wish(MoveObject(None, None, name, pose))

    def _require_followed(self, plan: Plan, name: str, seen: Array) -> None:
        placement = next(each for each in plan.objects if each.name == name)
        seen = moved_to(placement, seen).now
        if not near(seen, placement.now, _MOST_LEFT):
            gap = describe_gap(*distance(seen.tolist(), placement.now.tolist()))
            cause = self._refusals.get(name) or "it moved too late"
            raise Fault(
                Code.GOAL_NOT_REACHED,
                f"the object {name!r} is {gap} from where the motion would meet it: {cause}",
            )
