"""The executive and the merger on a made-up clock, with an arm and a gripper that are formulas."""

import heapq
from collections import defaultdict
from itertools import count

import numpy as np
from formula_arm import FormulaArm

from pose_dmp_ros.executive import commands, events
from pose_dmp_ros.executive.context import Settings
from pose_dmp_ros.executive.executive import Executive
from pose_dmp_ros.executive.in_process import InProcess
from pose_dmp_ros.faults import Code, Fault
from pose_dmp_ros.streaming.settings import RunSettings
from pose_dmp_ros.tasks.reading import task_from_data
from pose_dmp_ros.tasks.task import make_task, steps_of
from pose_dmp_ros.world.world import World


def sequence(primitives, **options):
    return make_task(steps_of(primitives), options)


def task_of(primitives, steps, **options):
    """With the steps as a task file has them."""
    found = {each.name: each for each in primitives}
    return task_from_data({"steps": steps, **options}).with_primitives(found)


class Lab(InProcess):
    """`delay` gives the seconds that a command takes to be carried out; inf loses it."""

    def __init__(self, settings=None, arm=None, fingers=None, world=None):
        own = Settings(gripper=fingers.settings) if fingers else Settings()
        super().__init__(
            settings or RunSettings(0.004), own, fingers, lambda: world or World(), self.on_tf
        )
        self.arm, self.fingers, self.frames = arm or FormulaArm(), fingers, {}
        self.delay = lambda _command: 0.0
        self.silent = self.deaf = False  # the arm's pose, and its controller
        self.publishes_fingers = True
        self.frozen = {"sequencer": 0.0, "merger": 0.0}  # until when
        self.stream, self.feedback, self.answers = [], defaultdict(list), {}
        self.grips = []  # each command's width, and the arm's pose then
        self._later, self._numbers = [], count()

    def on_tf(self, frame):
        if frame not in self.frames:
            raise Fault(Code.WRONG_FRAME, f"TF has no frame {frame!r}")
        return self.frames[frame]

    def fault(self):
        return Fault(Code.NO_CONTROLLER, "nobody listens") if self.deaf else None

    def later(self, seconds, action):
        heapq.heappush(self._later, (self.now + seconds, next(self._numbers), action))

    def post(self, event):
        if self.publishes_fingers or not isinstance(event, events.FingersMeasured):
            super().post(event)

    def dispatch(self, command):
        if isinstance(command, commands.Feedback):
            self.feedback[command.goal_id].append(command)
        elif isinstance(command, commands.ChangeAnswered):
            assert command.asker not in self.answers, "a change was answered twice"
            self.answers[command.asker] = command
        elif isinstance(command, commands.Ended):
            assert command.goal_id not in self.outcomes, "a goal ended twice"
        elif isinstance(command, commands.MoveFingers):
            self.grips.append((command.width, np.array(self.arm.pose)))
        delay = self.delay(command) if isinstance(command, commands.Call) else 0.0
        if delay:
            self.later(delay, lambda: self._deliver(command))
        else:
            self._deliver(command)

    def _deliver(self, command):
        if isinstance(command, commands.AskMerger) and self.now < self.frozen["merger"]:
            self.later(self.frozen["merger"] - self.now + 1e-6, lambda: self._deliver(command))
        else:
            super().dispatch(command)

    def step_executive(self):
        if self.now >= self.frozen["sequencer"]:
            super().step_executive()

    def step_merger(self):
        return super().step_merger() if self.now >= self.frozen["merger"] else None

    def freeze(self, node, seconds):
        self.frozen[node] = max(self.now + seconds, self.frozen[node])

    def restart(self, node):
        if node == "merger":
            self.merger = self.new_merger()
        else:
            self.executive = Executive(self.settings, 1000 * (1 + next(self._numbers)))
            self._events = []

    def do_what_is_due(self):
        while self._later and self._later[0][0] <= self.now:
            heapq.heappop(self._later)[2]()

    def turn(self):
        self.do_what_is_due()
        dt = self.run_settings.period
        if setpoint := self.tick(None if self.silent else self.arm.pose):
            self.stream.append(setpoint.pose)
        if self.stream:  # a controller keeps its last target
            self.arm.step(self.stream[-1], dt)
        if self.fingers:
            self.fingers.step(dt)
        return setpoint

    def wait(self, seconds):
        end = self.now + seconds
        self.until(lambda: self.now >= end, seconds + 1)

    def until(self, condition, timeout=120.0):
        end = self.now + timeout
        while not condition():
            assert self.now < end, "timed out"
            self.turn()

    def result(self, goal):
        self.until(lambda: goal in self.outcomes)
        return self.outcomes[goal]

    def run(self, task, **how):
        return self.result(self.submit(task, **how))

    def start(self, task, progress=0.0):
        """Returns once the goal has got that far."""
        goal = self.submit(task)
        told = self.feedback[goal]
        self.until(lambda: goal in self.outcomes or (told and told[-1].progress > progress))
        assert goal not in self.outcomes, self.outcomes[goal].message
        return goal

    def cancel(self, goal):
        self.post(events.Canceled(goal))

    def ask(self, kind, *what, goal=None):
        """A live change. Its answer will be in `answers`, under what this returns."""
        self.post(kind(asker := next(self._numbers), goal, *what))
        return asker

    def change(self, kind, *what, goal=None):
        asker = self.ask(kind, *what, goal=goal)
        self.until(lambda: asker in self.answers)
        return self.answers[asker]
