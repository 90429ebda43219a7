"""Random runs of the merger's motion and guard code, with the promise checked on every sample."""

import math
import warnings
from collections import Counter
from functools import cache

import numpy as np
from synthetic import HOME, assert_within_limits, gap, move_poses, recording, shifted

from pose_dmp_ros import Limits, PoseDmpError, learn
from pose_dmp_ros.faults import Code, Fault
from pose_dmp_ros.planning.goal_move import move_goal
from pose_dmp_ros.planning.plan import Options
from pose_dmp_ros.planning.start import Request, StartMode, StartRules, plan_from, replan_from
from pose_dmp_ros.planning.strategies import strategy_names
from pose_dmp_ros.streaming.measured_pose import MeasuredPose
from pose_dmp_ros.streaming.pacer import Pacer
from pose_dmp_ros.streaming.room import demands_of
from pose_dmp_ros.streaming.run import Run
from pose_dmp_ros.streaming.settings import RunSettings
from pose_dmp_ros.streaming.streamer import Streamer
from pose_dmp_ros.streaming.tracking import Tolerances

EVENTS = ["speed"] * 5 + ["move"] * 4 + ["late"] * 3 + ["hold", "release"] * 2
EVENTS += ["cancel", "preempt", "preempt", "silence", "nan", "push"]
MOST_TICKS = 300_000


@cache
def primitives():
    """Short moves, turns and curves near HOME. Some are cut in mid-motion, and some tremble."""
    random, made = np.random.default_rng(0), []
    for i in range(16):
        duration = random.uniform(0.4, 1.2)
        times = np.linspace(0, duration, round(200 * duration))
        start = shifted(HOME, random.normal(0, 0.02, 3), random.normal(0, 0.05, 3))
        offset = random.normal(0, 0.04, 3) * (i % 4 != 0)
        turn = random.normal(0, 0.15, 3) * (i % 4 != 1)
        poses = move_poses(start, offset, turn, times / duration)
        poses[:, 2] += 0.01 * np.sin(np.pi * times / duration) ** 3 * (i % 3 == 0)
        poses[:, :3] += random.normal(0, 2e-5, (len(times), 3)) * (i % 5 == 0)
        whole = recording(times, poses)
        middle = len(times) // 2
        parts = [whole] if i % 6 else [whole.part(0, middle), whole.part(middle, len(times) - 1)]
        made += [learn(part, f"p{i}") for part in parts]
    return made


def random_settings(random):
    scale = random.uniform(0.5, 2, 6)
    limits = Limits(*(scale * [0.5, 2.5, 100, 1.5, 8, 300]))
    period = random.choice([0.001, 0.001, 0.002])
    return RunSettings(period, random.choice([0, 0, 0.089]), limits, Tolerances(wait_timeout=0.3))


def random_pose_near(random, pose):
    size = random.choice([0.01, 0.05, 2.0], p=[0.5, 0.45, 0.05])
    return shifted(pose, random.normal(0, size / 2, 3), random.normal(0, size, 3))


def random_plan(random, settings, here, plan_with):
    """Slowed as the refusal suggests, so that many plans run right at a limit."""
    first, count = random.integers(len(primitives())), random.integers(1, 4)
    steps = [(first + i * random.choice([0, 1, 1, 5])) % len(primitives()) for i in range(count)]
    chosen = [primitives()[i] for i in steps]
    strategy = random.choice(strategy_names())
    crossing = random.uniform(0, 0.1, 2) if random.random() < 0.3 else None
    goals = {0: random_pose_near(random, chosen[0].goal)} if random.random() < 0.2 else {}
    mode, time_scale = StartMode(random.choice([0, 1, 2, 2, 2])), random.uniform(0.4, 1.2)
    for _ in range(2):
        options = Options(time_scale, crossing, 0.01, None, 0.006, settings.plan_limits)
        try:
            request = Request(chosen, strategy, options, goals, {})
            return plan_with(np.array(here), request, mode, StartRules())
        except PoseDmpError as error:
            assert str(error)
            time_scale = getattr(error, "time_scale", None)
            if not time_scale or time_scale > 6:
                break
    return None


class Scenario:
    def __init__(self, seed):
        self.random = random = np.random.default_rng(seed)
        self.settings = random_settings(random)
        self.measured = MeasuredPose("base", 0.08, 0.5, "current_pose")
        self.streamer = Streamer(self.settings, self.measured)
        self.pacer = Pacer(round(1e9 * self.settings.period))
        self.arm = shifted(HOME, random.normal(0, 0.02, 3)).tolist()
        self.held = self.silent = False
        self.now, self.poses, self.counts = 10**9, [], Counter()

    def play(self):
        self.measure()
        self.start(plan_from)
        while self.streamer.running:
            self.tick()
            run = self.streamer.run
            if run.ended:
                self.counts[run.fault.code.name if run.fault else "SUCCESS"] += 1
                assert run.fault is None or str(run.fault)
                assert not any(run.setpoint.twist)
                if run.fault and run.fault.code == Code.PREEMPTED and not self.measured.fault:
                    self.start(replan_from)
            elif self.random.random() < 2.5 * self.settings.period:
                self.happen(self.random.choice(EVENTS), run)
        if self.poses:
            assert_within_limits(self.poses, self.settings.period, self.settings.limits)
        assert not self.counts["INTERNAL_ERROR"]
        return self.counts + Counter(samples=len(self.poses))

    def start(self, plan_with):
        here = self.streamer.start_pose()
        planned = random_plan(self.random, self.settings, here, plan_with)
        if planned is None:
            self.counts["refused"] += 1
            return
        self.plan, figures = planned
        if self.poses and gap(here, self.poses[-1]).max() > 1e-9:
            assert_within_limits(self.poses, self.settings.period, self.settings.limits)
            self.poses = []
        self.poses = self.poses or [here]
        self.streamer.start(
            Run(self.plan, figures.peaks, self.settings, self.streamer.speed, demands_of(figures))
        )
        self.pacer.restart(self.now)

    def measure(self):
        if not self.silent:
            self.measured.receive(self.arm, "base", self.now / 1e9, self.now / 1e9)

    def tick(self):
        self.now = max(self.now, self.pacer.deadline)
        assert self.now - self.pacer.take(self.now) <= 22_000_000, "it would catch up"
        self.measure()
        setpoint = self.streamer.tick()
        assert math.isfinite(sum(setpoint.twist))
        self.poses.append(setpoint.pose)
        assert len(self.poses) < MOST_TICKS, "the run does not end"
        if not self.held:
            lag = round(self.settings.lead_time / self.settings.period)
            self.arm = self.poses[max(-1 - lag, -len(self.poses))]

    def happen(self, event, run):
        random = self.random
        if event == "speed":
            wanted = random.choice([0, 1, 1, random.random(), -1, math.nan, math.inf])
            try:
                self.streamer.set_speed(wanted)
            except PoseDmpError:
                assert not 0 <= wanted <= 1
        elif event == "move":
            self.move(run)
        elif event == "late":
            self.now += int(random.choice([3e6, 15e6, 2e8]))
        elif event in ("cancel", "preempt"):
            run.stop(Fault(Code.CANCELED if event == "cancel" else Code.PREEMPTED, event))
        elif event in ("hold", "release"):
            self.held = event == "hold"
        elif event == "silence":
            self.silent = True
        else:
            self.held = True
            pushed = shifted(np.array(self.poses[-1]), random.normal(0, 0.04, 3)).tolist()
            self.arm = pushed if event == "push" else [math.nan] * 7

    def move(self, run):
        step = int(self.random.integers(len(self.plan.names)))
        goal = random_pose_near(self.random, self.plan.goals[step])
        time = run.path_time + self.random.choice([0.0, 0.15])
        try:
            plan, figures = move_goal(self.plan, step, goal, time, self.settings.plan_limits)
            run.revise(run.prepare(plan, figures.peaks, time, demands_of(figures)))
            self.plan = plan
            self.counts["goals moved"] += 1
        except PoseDmpError:
            self.counts["moves refused"] += 1


def random_run(seed):
    """Counts of what happened. Raises AssertionError if the promise is broken."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return Scenario(seed).play()
