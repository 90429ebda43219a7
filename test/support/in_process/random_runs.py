"""Random runs of the merger's motion and guard code, with the promise checked on every sample."""

import math
import warnings
from collections import Counter

import numpy as np
from formula_arm import FormulaArm
from random_plans import OBJECT, random_plan, random_pose_near, random_settings
from synthetic import HOME, assert_within_limits, changes, gap, largest, shifted

from pose_dmp_ros import PoseDmpError
from pose_dmp_ros.faults import Code, Fault
from pose_dmp_ros.planning.changes.goal_move import move_goal
from pose_dmp_ros.planning.changes.object_move import move_object
from pose_dmp_ros.planning.program import program_of, revision_of
from pose_dmp_ros.planning.start import plan_from, replan_from
from pose_dmp_ros.streaming.guards.measured_pose import MeasuredPose
from pose_dmp_ros.streaming.pacer import Pacer
from pose_dmp_ros.streaming.run import Run
from pose_dmp_ros.streaming.streamer import Streamer

EVENTS = ["speed"] * 10 + ["move"] * 9 + ["late"] * 4 + ["hold", "let go", "preempt"] * 4
EVENTS += ["cancel", "silence", "silence", "pause", "push"] * 2 + ["nan", "halt"]
MOST_TICKS = 300_000


class Scenario:
    def __init__(self, seed):
        self.random = random = np.random.default_rng(seed)
        self.settings = settings = random_settings(random)
        self.measured = MeasuredPose("base", 0.08, 0.5, "current_pose")
        self.streamer = Streamer(settings, self.measured)
        self.pacer = Pacer(round(1e9 * settings.period))
        lags = (random.choice([0.5, 1, 1, 2]) * np.array(settings.lead_times)).tolist()
        start = shifted(HOME, random.normal(0, 0.02, 3))
        self.arm = FormulaArm(start, lags, float(random.choice([0, 0, 0.012])))
        self.silent_until = self.paused_until = 0
        self.now, self.poses, self.counts = 10**9, [], Counter()

    def play(self):
        self.measure()
        self.start(plan_from)
        while self.streamer.running:
            run = self.streamer.run
            run.paused = self.now < self.paused_until
            self.tick()
            if not run.ended and self.random.random() < 2.5 * self.settings.period:
                self.happen(self.random.choice(EVENTS), run)
            if run.holding is not None and self.random.random() < 10 * self.settings.period:
                self.release(run)
            if run.ended:
                self.end(run)
        self.check_stream()
        assert not self.counts["INTERNAL_ERROR"]
        return self.counts

    def check_stream(self):
        if self.poses:
            assert_within_limits(self.poses, self.settings.period, self.settings.limits)
        self.counts["samples"] += len(self.poses)
        self.poses = []

    def check_up_to_now(self):
        poses, dt = np.array(self.poses[:1] * 3 + self.poses), self.settings.period
        velocities = changes(poses[1:], poses[:-1]) / dt
        peaks = [largest(np.diff(velocities, n, axis=0) / dt**n) for n in range(3)]
        assert (np.array(peaks) <= self.settings.limits.bounds).all(), f"{peaks} is over the limits"

    def start(self, plan_with):
        here = self.streamer.start_pose()
        planned = random_plan(self.random, self.settings.limits, here, plan_with)
        if planned is None:
            self.counts["refused"] += 1
            return
        self.plan = planned
        run = Run(program_of(self.plan), self.settings, self.streamer.speed)
        self.streamer.start(run)
        if not self.poses or gap(run.setpoint.pose, self.poses[-1]).max() > 1e-9:
            assert (gap(here, self.measured.pose) < 1e-9).all(), "it starts from nowhere"
            self.check_stream()
            self.poses = [run.setpoint.pose]
        self.released = 0
        self.counts["retimed"] += self.plan.retimed
        self.pacer.restart(self.now)

    def end(self, run):
        code = run.fault.code if run.fault else Code.SUCCESS
        self.counts[code.name] += 1
        assert run.fault is None or str(run.fault)
        assert not any(run.setpoint.twist)
        assert self.streamer.tick() == run.setpoint, "it moves after its end"
        trim = self.settings.trim
        bound = np.array([trim.max_distance, trim.max_angle]) * bool(trim.gain)
        assert (gap(run.trim.added_to(HOME), HOME) <= bound + 1e-9).all()
        if code == Code.SUCCESS:
            assert self.released == len(self.plan.holds), "it passed a hold"
            assert (gap(run.setpoint.pose, self.plan.goals[-1]) <= bound + 1e-4).all()
        again = code == Code.PREEMPTED or self.random.random() < 0.15
        if again and not self.measured.fault:
            self.start(replan_from)

    def measure(self):
        if self.now >= self.silent_until:
            now, delay = self.now / 1e9, self.now // 3_000_000 % 5 / 1000
            self.measured.receive(self.arm.pose, "base", now - delay, now)

    def tick(self):
        self.now = max(self.now, self.pacer.deadline)
        assert self.now - self.pacer.take(self.now) <= 24_000_000, "it would catch up"
        self.measure()
        setpoint = self.streamer.tick()
        assert math.isfinite(sum(setpoint.twist))
        self.poses.append(setpoint.pose)
        assert len(self.poses) < MOST_TICKS, "the run does not end"
        self.arm.step(setpoint.pose, self.settings.period)

    def release(self, run):
        assert run.holding == self.released
        if not (self.settings.trim.gain or any(self.settings.lead_times)):
            hold = self.plan.path.poses(self.plan.holds[run.holding])
            assert (gap(run.setpoint.pose, hold) < 1e-5).all()
        run.release(run.holding)
        self.released += 1
        self.counts["holds"] += 1

    def happen(self, event, run):
        random, arm = self.random, self.arm
        if event == "speed":
            wanted = random.choice([0, 1, 1, random.random(), -1, math.nan, math.inf])
            try:
                self.streamer.set_speed(float(wanted))
            except PoseDmpError:
                assert not 0 <= wanted <= 1
        elif event == "move":
            self.move(run)
        elif event == "late":
            self.now += int(random.choice([3e6, 15e6, 2e8]))
        elif event in ("cancel", "preempt"):
            run.stop(Fault(Code.CANCELED if event == "cancel" else Code.PREEMPTED, event))
        elif event in ("hold", "let go"):
            arm.held = event == "hold" or math.isnan(arm.pose[0])
        elif event == "silence":
            self.silent_until = self.now + random.uniform(0, 6e8)
        elif event == "pause":
            self.paused_until = self.now + random.uniform(0, 6e8)
        elif event == "halt":
            # A halt stands for a stream that has broken off, so the limits hold up to it.
            self.check_up_to_now()
            run.halt(Fault(Code.NODE_LOST, event))
            assert run.setpoint.pose == self.poses[-1]
            self.poses = self.poses[-1:]
        else:
            arm.held = True
            pushed = shifted(np.array(self.poses[-1]), random.normal(0, 0.04, 3)).tolist()
            arm.pose = pushed if event == "push" else [math.nan] * 7

    def move(self, run):
        random, plan = self.random, self.plan
        step = int(random.integers(len(plan.names)))
        what, move, which, pose = "goals", move_goal, step, plan.goals[step]
        if plan.objects and random.random() < 0.7:
            what, move, which, pose = "objects", move_object, OBJECT, plan.objects[0].now
        time = run.path_time + random.choice([0.0, 0.15])
        try:
            plan = move(plan, which, random_pose_near(random, pose), time)
            run.revise(run.prepare(revision_of(self.plan, plan, time)))
            self.plan = plan
            self.counts[f"{what} moved"] += 1
        except PoseDmpError:
            self.counts["moves refused"] += 1


def random_run(seed):
    """Counts of what happened. Raises AssertionError if the promise is broken."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return Scenario(seed).play()
