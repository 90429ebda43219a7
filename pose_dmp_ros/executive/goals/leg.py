"""One run's share of a task. It is the whole, unless a grasp has to be retried."""

from dataclasses import dataclass, replace

import numpy as np

from ...geometry.path import minimum_jerk
from ...geometry.quaternion import Array
from ...learning.fit.fitting import learn
from ...learning.recording import Recording
from ...planning.plan import Event, Plan
from ...tasks.step import Step
from ...tasks.task import StartMode, Task

_SLOWER = 1.3  # than the way in, since the way out has to start and end at rest
_SAMPLING = 0.005  # s


@dataclass(frozen=True, eq=False)
class Leg:
    whole: Task
    task: Task
    first: int = 0  # the step of the whole with which it begins
    backs_out: bool = False

    def index_of(self, step: int) -> int:
        """In the whole task."""
        return self.first + (0 if self.backs_out else step)

    def backing_out(self, plan: Plan, missed: Event, widest: float) -> "Leg":
        """Open, and go back along the path by which the arm came to the grasp."""
        width = widest if missed.switch or missed.before is None else missed.before
        steps, again = [Step("gripper", gripper=width)], self._way_in(missed)
        if self.task.steps[again].moves:
            start = plan.via_times[again - 1] if again else plan.approach_time
            length = plan.via_times[again] - start
            phases = np.linspace(0.0, 1.0, round(length / _SAMPLING) + 20)
            poses = plan.path.poses(start + length * (1 - minimum_jerk(phases)))
            way = Recording(_SLOWER * length * phases, poses[:, :3], poses[:, 3:])
            steps.append(Step("primitive", plan.names[again], learn(way)))
        task = Task(
            tuple(steps), "stop", "fit", start_mode=StartMode.ADAPT, max_force=self.whole.max_force
        )
        return Leg(self.whole, task, self.index_of(again), backs_out=True)

    def rest_from(self, missed: Event, moved_goals: dict[int, Array]) -> "Leg":
        """From the step that led to the grasp."""
        first = self.index_of(self._way_in(missed))
        steps = [
            replace(step, goal=moved_goals[index]) if index in moved_goals else step
            for index, step in enumerate(self.whole.steps[first:], first)
        ]
        task = replace(self.whole, steps=tuple(steps), set_start_gripper=False)
        known = task.known_objects
        task = replace(
            task,
            start_mode=StartMode.ADAPT,
            objects={name: at for name, at in task.objects.items() if name in known},
            round_objects=[name for name in task.round_objects if name in known],
        )
        return Leg(self.whole, task, first)

    def _way_in(self, missed: Event) -> int:
        steps = self.task.steps
        return next((i for i in range(missed.step, -1, -1) if steps[i].moves), missed.step)
