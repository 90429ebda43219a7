"""Work that `fastest` hurries. It cuts corners there, and no bend can make room for that."""

import warnings

import numpy as np

from ...errors import PoseDmpWarning
from ...geometry.quaternion import Array
from ...tasks.task import Task
from ..checks.collision.parts import Role
from ..checks.collision.rules import TOUCH
from ..checks.collision.scene import Scene
from ..checks.collision.stands import Stand
from ..checks.collision.sweep import SPACING
from ..plan import Plan


def body_too_near(task: Task, plan: Plan) -> str:
    """The name of a fixed one that the tool passes within the path tolerance in such work."""
    visits = [visit for visit in plan.visits if visit.names]
    if task.timing != "fastest" or not (visits and plan.world.has_bodies):
        return ""
    scene, room = Scene(plan), task.path_tolerance
    times = np.concatenate([scene.way.spaced(each.start, each.end, SPACING) for each in visits])
    times = np.sort(times[_hurried(task, plan, times)])
    for gap in scene.gaps(scene.way.samples(times), room - TOUCH) if len(times) else ():
        other, close = gap.other, gap.part.role is Role.TOOL and gap.distance.metres < room
        if close and isinstance(other, Stand) and not (other.body.loose or other.grips):
            return other.body.name
    return ""


def warn_of_hurried_work(task: Task, plan: Plan) -> None:
    """Where the gripper acts, the arm rests exactly. At any other object the motion is the work."""
    if task.timing != "fastest":
        return
    events = plan.via_times[[event.step for event in plan.events]]
    visits = [visit for visit in plan.visits if visit.names]
    gripped = {
        n for v in visits if ((v.start <= events) & (events <= v.end)).any() for n in v.names
    }
    hurried = _hurried(task, plan, np.array([(each.start + each.end) / 2 for each in visits]))
    if names := {name for i in np.flatnonzero(hurried) for name in visits[i].names} - gripped:
        warnings.warn(
            f"'fastest' hurries the work at {' and '.join(map(repr, sorted(names)))} and cuts its "
            "corners, so it may fail unnoticed; 'careful' or keep_timing keeps it as shown",
            PoseDmpWarning,
            stacklevel=2,
        )


def _hurried(task: Task, plan: Plan, times: Array) -> np.ndarray:
    steps = np.array([s.moves and not (s.keep_timing or s.presses) for s in task.steps])
    return steps[plan.via_times[:-1].searchsorted(times)]
