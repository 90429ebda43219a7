"""A random run by touch, on a table that may be off or missing, with a sensor that may fail."""

from collections import Counter
from dataclasses import replace

from formula_touch import FAILURES, Sensor, SpringArm, contact_settings
from random_tasks import random_touching_task
from scenario import FAULTS, Scenario
from synthetic import HOME, shifted

from pose_dmp_ros.executive import events
from pose_dmp_ros.faults import Code


class TouchingScenario(Scenario):
    def __init__(self, seed):
        super().__init__(seed)
        random, stiffness = self.random, float(self.random.choice([400, 1000, 2500]))
        contact = contact_settings(stiffness, sensor=random.random() < 0.7)
        period = max(self.run_settings.period, 0.002)
        self.run_settings = replace(self.run_settings, period=period, contact=contact)
        self.merger, self.sensor = self.new_merger(), Sensor(period, seed)
        self.arm = SpringArm(stiffness, shifted(HOME), self.arm.lags)
        self.height = HOME[2] - 0.02 + random.uniform(-0.01, 0.01)
        if random.random() < 0.15:
            self.height = -1.0
        self.arm.table, self.seen = lambda _: self.height, list(self.arm.pose)
        own = ["break_sensor", "take_table", "cancel", "send"]
        self.events = ["speed", "move", "let_go", *["wait_on"] * 12]
        self.events += [*random.choice(own, 2), *random.choice(FAULTS, random.integers(2))]
        self.pressed = Counter()  # the most, by goal
        self.disturbed = False  # by a hand, so that the force is not the merger's doing

    def checked_turn(self):
        if force := self.sensor.read(self.arm.force):
            self.feel(force)
        super().checked_turn()
        self.disturbed |= self.arm.held
        if self.running in self.open and not self.disturbed:
            pressed = self.pressed[self.running] = max(
                self.pressed[self.running], -self.arm.force[2]
            )
            assert pressed < self.sent[self.running].task.max_force, "it pressed past its limit"

    def check_end(self, goal, outcome):
        if self.feedback[goal] and not self.disturbed:
            if outcome.code == Code.SUCCESS:
                assert self.pressed[goal] > 2.5 or self.sensor.failure, "it never pressed"
                self.counts["pressed"] += 1
            if outcome.code != Code.NODE_LOST and len(self.open) == 1:
                assert -self.arm.force[2] < 3, "it left its force on"
        self.disturbed |= outcome.code == Code.NODE_LOST
        super().check_end(goal, outcome)

    def send(self, task=None, client=None):
        if len(self.sent) < 2:
            super().send(task or random_touching_task(self.random), client)

    def move(self):
        """The end of the last step, sideways."""
        sent = self.sent[goal := self.own_goal()]
        step, pose = len(sent.task.steps) - 1, shifted(HOME, [*self.random.normal(0, 0.02, 2), 0])
        sent.unanswered[self.ask(events.MoveGoal, step, pose, goal=goal)] = step, pose

    def restart(self):
        self.disturbed = True  # a stream that breaks off leaves its force on
        super().restart()

    def wait_on(self):
        pass

    def break_sensor(self):
        self.sensor.failure = self.random.choice(FAILURES)
        self.counts["sensor failed"] += 1
        if self.sensor.failure in ("silent", "nan"):
            self.later(self.length(), lambda: setattr(self.sensor, "failure", None))

    def take_table(self):
        self.height = -1.0
