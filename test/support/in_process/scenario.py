"""Random faulty runs through the executive and the merger, with the promise checked throughout.

Two clients send goals, cancel them and change them, while nodes freeze and restart, messages are
late or lost, and the arm, its pose, its controller and the gripper fail.
"""

import math
from collections import Counter
from dataclasses import dataclass, field, replace

import numpy as np
from formula_arm import FormulaArm
from formula_fingers import Franka
from lab import Lab
from random_tasks import (
    GRASP,
    OBJECT,
    OPEN,
    random_pose_near,
    random_settings,
    random_task,
)
from synthetic import HOME, assert_within_limits, changes, gap, largest, shifted

from pose_dmp_ros import PoseDmpError
from pose_dmp_ros.executive import commands, events
from pose_dmp_ros.faults import Code

USUAL = ["speed"] * 2 + ["move"] * 5 + ["let_go", "send"]
FAULTS = [
    "hold",
    "cancel",
    "freeze",
    "silence",
    "restart",
    "push",
    "drop",
    "nan",
    "deafen",
    "guide",
]
FAULTS += ["restart", "send", "freeze"]
MOST_GOALS = 4
LONGEST = 300.0  # s
ASKED_FOR = (Code.SUCCESS, Code.CANCELED, Code.PREEMPTED)


@dataclass
class Sent:
    task: object
    end: np.ndarray  # where its last step should end, by what it asked for
    pinned: bool  # that is a goal of its own, which no object moves
    client: int
    canceled: bool = False
    void: bool = False
    grips: int = 0
    unanswered: dict = field(default_factory=dict)


class Scenario(Lab):
    def __init__(self, seed):
        self.random = random = np.random.default_rng(seed)
        settings = random_settings(random)
        lags = (random.choice([0.5, 1, 1, 2]) * np.array(settings.lead_times)).tolist()
        start = shifted(HOME, random.normal(0, 0.02, 3))
        arm = FormulaArm(start, lags, float(random.choice([0, 0, 0.012])))
        super().__init__(settings, arm, Franka(GRASP))
        self.delay, self.on_command = self.random_delay, self.check_command
        # A few kinds of fault in each run, so that many runs get far.
        self.events = [*USUAL, *random.choice(FAULTS, random.integers(1, 5))]
        self.slow = random.random() < 0.3
        self.sent, self.open, self.counts = {}, {}, Counter()
        self.checked = 0  # how much of the stream
        self.run_before = self.running = None
        self.unattended_until = self.next_event = self.speed_set = self.last_restart = 0.0
        self.scale, self.seen = 1.0, list(arm.pose)

    def play(self):
        self.send()
        while self.open or self.merger.streamer.running or self.now < self.frozen["merger"]:
            assert self.now < LONGEST, "a goal has no result"
            if self.now >= self.next_event:
                if self.next_event:
                    getattr(self, self.random.choice(self.events))()
                self.next_event = self.now + self.random.exponential(0.4)
            self.checked_turn()
        for _ in range(10):
            assert not self.turn(), "it moves after its end"
        self.check_stream(to_rest=True)
        assert self.counts["sequencer restarted"] or not any(
            sent.unanswered for sent in self.sent.values() if self.now > self.frozen["sequencer"]
        ), "a change has no answer"
        self.counts["samples"] = len(self.stream)
        return self.counts

    # The promise

    def checked_turn(self):
        setpoint, run = self.turn(), self.merger.streamer.run
        self.seen = self.merger.streamer.measured.pose or self.seen
        if setpoint is None:
            return
        if run is not self.run_before:
            self.run_before = run
            self.check_start(setpoint.pose, run)
            assert run.speed_scale <= self.scale or self.now - self.speed_set < 0.01, (
                "the speed was forgotten"
            )
        if not self.open and self.now >= self.unattended_until:
            # With no sequencer left to wait for it, a run may still be settling by micrometres.
            creep = 1e-4 if self.unattended_until else 0.0
            assert math.hypot(*setpoint.twist) <= creep, "it moves with no goal open"
        if run.ended:
            assert not any(setpoint.twist)
            if "frozen" in str(run.fault):
                self.check_stream(to_rest=False, end=-1)
        elif self.now - self.speed_set > 1.5 and self.now > self.unattended_until:
            assert run.speed_scale <= self.scale + 0.01, "the speed was forgotten"

    def check_start(self, first, run):
        """On the target that the controller has, or else on the arm, which may have drifted."""
        rest = run.trail[-1]  # the first setpoint is one period from there
        if len(self.stream) == 1 or (gap(rest, self.stream[-2]) > [1e-9, 1e-7]).any():
            assert (gap(first, self.seen) < [0.005, 0.03]).all(), "it starts from nowhere"
            self.check_stream(to_rest=True, end=-1)
            self.stream.insert(-1, rest)

    def check_stream(self, to_rest, end=None):
        poses, settings = self.stream[self.checked : end], self.run_settings
        self.checked += len(poses)
        if poses and to_rest:
            assert_within_limits(poses, settings.period, settings.limits)
        elif poses:  # the stream has broken off, so the limits hold up to there
            poses, dt = np.array(poses[:1] * 4 + poses), settings.period
            velocities = changes(poses[1:], poses[:-1]) / dt
            peaks = [largest(np.diff(velocities, n, axis=0) / dt**n) for n in range(3)]
            assert (np.array(peaks) <= settings.limits.bounds).all(), f"{peaks} is over the limits"

    def check_command(self, command):
        if isinstance(command, commands.Ended):
            self.check_end(command.goal_id, command.outcome)
        elif isinstance(command, commands.ChangeAnswered):
            self.note_answer(command)
        elif isinstance(command, commands.Feedback):
            self.running = command.goal_id
            assert not self.sent[command.goal_id].void, "a goal ran after another's fault"
        elif isinstance(command, commands.MoveFingers):
            self.check_grip(command.width)

    def check_grip(self, width):
        sent, recent = (
            self.sent[self.running],
            self.stream[-round(0.02 / self.run_settings.period) :],
        )
        assert self.running in self.open, "the gripper acted with no goal"
        if not self.run_settings.trim.gain:
            assert gap(recent, recent[-1])[0] < 5e-4, "the gripper acted in mid-motion"
        if width == OPEN:
            assert self.scale or self.now - self.speed_set < 0.15, "it opened during a pause"
            assert any(s.gripper == OPEN or s.retries for s in sent.task.steps), "nobody asked"
        sent.grips += 1
        self.counts["grips"] += 1

    def check_end(self, goal, outcome):
        sent = self.open.pop(goal)
        self.counts[outcome.code.name] += 1
        assert outcome.code != Code.INTERNAL_ERROR, outcome.message
        if "the merger braked" in outcome.message:  # no good plan is, unless it grazes the box
            ceiling = self.run_settings.limits.workspace_max[2]
            assert max(pose[2] for pose in self.stream) > ceiling - 0.001, outcome.message
            self.counts["braked at the box"] += 1
        if outcome.code == Code.SUCCESS:
            assert not sent.canceled, "a cancel was lost"
            assert sent.grips >= sum(s.gripper is not None for s in sent.task.steps), (
                "passed a hold"
            )
            most = self.run_settings.tolerances
            missed = gap(self.stream[-1], sent.end) - self.slack
            assert (missed < [most.goal_distance / 3, most.goal_angle / 3]).all(), (
                "it ended elsewhere"
            )
            self.counts["retried"] += any(each.retry for each in self.feedback[goal])
            self.counts["retimed"] += sent.task.retimed
        elif outcome.code not in ASKED_FOR and self.feedback[goal]:
            for other in self.open.values():
                other.void = True
                self.counts["voided"] += 1
        assert outcome.code == Code.SUCCESS or outcome.message
        if outcome.code not in ASKED_FOR and self.feedback[goal] and self.random.random() < 0.5:
            self.send(client=sent.client)
        # Slowed as the refusal suggests, so that many plans run right at a limit.
        if 0 < (time_scale := getattr(outcome.error, "time_scale", None) or 0) < 6:
            self.send(replace(sent.task, time_scale=time_scale), sent.client)

    @property
    def slack(self):
        trim = self.run_settings.trim
        return np.array([trim.max_distance, trim.max_angle]) * bool(trim.gain)

    def note_answer(self, answer):
        for sent in self.sent.values():
            if change := sent.unanswered.pop(answer.asker, None):
                which, pose = change
                self.counts["moves" if answer.success else "moves refused"] += 1
                if answer.success and which == len(sent.task.steps) - 1:
                    sent.end, sent.pinned = pose, True
                elif answer.success and which == OBJECT and not sent.pinned:
                    sent.end = pose  # the object was shown on the last goal
                    self.counts["objects moved"] += 1

    # What happens

    def random_delay(self, command):
        if not self.slow or isinstance(command, commands.MoveFingers):
            return 0.0
        if isinstance(command, commands.AskMerger):
            return self.random.choice([0.0, 0.02, 0.7, math.inf], p=[0.8, 0.14, 0.03, 0.03])
        return self.random.choice([0.0, 0.03, 0.4])

    def length(self):
        return self.random.choice([0.05, 0.2, 0.6, 1.3])

    def send(self, task=None, client=None):
        if len(self.sent) < MOST_GOALS:
            task = task or random_task(self.random)
            last, moved = task.steps[-1], task.objects.get(OBJECT)
            end = moved.pose if moved else last.primitive and last.primitive.goal
            client = self.random.integers(2) if client is None else client
            pinned = last.goal is not None
            goal = self.submit(task)
            self.sent[goal] = self.open[goal] = Sent(
                task, last.goal if pinned else end, pinned, client
            )

    def own_goal(self):
        """The latest of one client, which may have ended, or not have started."""
        client = self.random.integers(2)
        return max((id for id, sent in self.sent.items() if sent.client == client), default=0)

    def cancel(self):
        self.sent[goal := self.own_goal()].canceled = True
        super().cancel(goal)

    def move(self):
        sent = self.sent[goal := self.own_goal()]
        step = int(self.random.integers(len(sent.task.steps)))
        primitive = sent.task.steps[step].primitive
        kind, which, pose = events.MoveGoal, step, primitive.goal if primitive else HOME
        if sent.task.known_objects and self.random.random() < 0.7:
            kind, which, pose = events.MoveObject, OBJECT, sent.task.steps[-1].primitive.goal
        pose = random_pose_near(self.random, pose)
        sent.unanswered[self.ask(kind, which, pose, goal=goal)] = which, pose

    def speed(self):
        wanted = self.random.choice([0, 1, 1, self.random.uniform(0.2, 1), -1, math.nan, math.inf])
        try:
            self.merger.set_speed(float(wanted))
            self.scale, self.speed_set = wanted, self.now
            if not wanted:
                self.later(self.length(), self.speed)
        except PoseDmpError:
            assert not 0 <= wanted <= 1

    def hold(self):
        self.arm.held = True

    def let_go(self):
        if math.isnan(self.arm.pose[0]):
            self.arm.pose = list(self.seen)
        self.arm.held = False

    def push(self, size=0.04):
        if self.stream and not math.isnan(self.arm.pose[0]):
            self.arm.held = True
            self.arm.pose = shifted(
                np.array(self.stream[-1]), self.random.normal(0, size, 3)
            ).tolist()

    def guide(self):
        self.push(0.1)

    def nan(self):
        self.arm.held, self.arm.pose = True, [math.nan] * 7

    def silence(self):
        self.silent = True
        self.later(self.length(), lambda: setattr(self, "silent", False))

    def deafen(self):
        self.deaf = True
        self.later(self.length(), lambda: setattr(self, "deaf", False))

    def drop(self):
        self.fingers.object_width = None
        self.later(self.length(), lambda: setattr(self.fingers, "object_width", GRASP))

    def freeze(self):
        super().freeze(self.random.choice(list(self.frozen)), self.length())

    def restart(self):
        """One node at a time: the other has had a second to learn what it must keep."""
        if self.now < max(*self.frozen.values(), self.speed_set, self.last_restart) + 1.0:
            return
        self.last_restart = self.now
        super().restart(node := self.random.choice(list(self.frozen)))
        self.counts[f"{node} restarted"] += 1
        if node == "merger":
            self.check_stream(to_rest=False)
            self.checked = max(self.checked - 1, 0)  # the next run may start from there
        else:
            self.open.clear()
            self.unattended_until = self.now + 5.0  # as long as a client waits for it
        self.send()
