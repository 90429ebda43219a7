"""Programs that say nothing true of themselves, and good ones in the tightest box."""

import warnings
from contextlib import suppress
from dataclasses import replace

import numpy as np
from formula_arm import Drive
from random_tasks import random_task
from synthetic import HOME

from pose_dmp_ros import Limits, PoseDmpError
from pose_dmp_ros.faults import Code, Fault
from pose_dmp_ros.planning.merging import with_given_objects
from pose_dmp_ros.planning.program import program_of
from pose_dmp_ros.planning.start import StartRules, plan_from
from pose_dmp_ros.streaming.settings import RunSettings
from pose_dmp_ros.world.world import World

DEFAULTS = np.array([0.5, 2.5, 100, 1.5, 8, 300])


def harmless_looking(plan):
    program = program_of(plan)
    demands = program.demands * np.append(1.0, np.full(8, 1e-3))
    return replace(program, holds=(), peaks=dict.fromkeys(program.peaks, 1e-3), demands=demands)


def _any_plan(random):
    while True:
        bounds = random.uniform(0.5, 2, 6) * DEFAULTS
        with suppress(PoseDmpError), warnings.catch_warnings():
            warnings.simplefilter("ignore")
            task = random_task(random)
            world = with_given_objects(World(Limits(*bounds.tolist())), task)
            plan = plan_from(
                HOME,
                replace(task, timing=task.timing if task.retimed else "fit"),
                world,
                StartRules(),
            )
            positions = plan.rollout.poses[:, :3]
            return plan, bounds, positions.min(axis=0), positions.max(axis=0)


def _driven(random, program, bounds, low, high):
    limits = Limits(*bounds.tolist(), tuple(low.tolist()), tuple(high.tolist()))
    drive = Drive(settings=RunSettings(float(random.choice([0.001, 0.002, 0.004])), limits=limits))
    drive.start(program)
    if random.random() < 0.3:
        drive.go(random.uniform(0, program.path.duration)).run.stop(Fault(Code.CANCELED, "stop"))
    return drive.go()


def false_run(seed):
    """A plan for wider limits and a larger box than the merger has."""
    random = np.random.default_rng(seed)
    plan, bounds, low, high = _any_plan(random)
    bounds = bounds * np.where(random.random(6) < 0.2, random.uniform(0.15, 1, 6), 1)
    shares = np.where(random.random((2, 3)) < 0.4, random.uniform(0.2, 1, (2, 3)), 5)
    low, high = HOME[:3] + shares * ([low, high] - HOME[:3]) + [[-0.001], [0.001]]
    return _driven(random, harmless_looking(plan), bounds, low, high)


def snug_run(seed, gap):
    """A good plan that comes within `gap` of all six walls."""
    random = np.random.default_rng(seed)
    plan, bounds, low, high = _any_plan(random)
    return _driven(random, replace(program_of(plan), holds=()), bounds, low - gap, high + gap)
