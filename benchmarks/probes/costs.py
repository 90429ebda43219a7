"""For each line read, print the CPU seconds of a tick, of learning and of plain planning.

It runs on this checkout and on the first release, whose modules lie in other folders.
"""

import importlib
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

import pose_dmp_ros as api

PACKAGE = Path(api.__file__).parent
FIRST_RELEASE = (PACKAGE / "motion").is_dir()
SUGAR = np.loadtxt(PACKAGE / "sim/sugar.csv", delimiter=",", skiprows=1)


def inner(folder: str, name: str) -> Any:
    return importlib.import_module(f"pose_dmp_ros.{'motion' if FIRST_RELEASE else folder}.{name}")


def learn() -> list[Any]:
    recording = api.recording_from_samples(SUGAR[:, 0], SUGAR[:, 1:4], SUGAR[:, 4:])
    return [api.learn(part) for part in api.segment(recording)]


def plan() -> None:
    for strategy in ("stop", "switch", "moving_target", "overlap", "bridge"):
        api.merge(PRIMITIVES, strategy, limits=api.Limits())


def tick() -> float:
    runs, planned = inner("streaming", "run"), api.merge(PRIMITIVES).plan
    figures, settings = inner("planning", "figures").measure(planned), runs.RunSettings()
    demands = () if FIRST_RELEASE else (inner("streaming", "room").demands_of(figures),)
    run = runs.Run(planned, figures.peaks, settings, 1.0, *demands)
    measured = inner("streaming", "measured_pose").MeasuredPose("", 1.0, 0.0, "")

    def play() -> None:
        while not run.ended:
            measured.receive(run.setpoint.pose, "", 0.0, 0.0)
            run.tick(measured, 1.0)

    return cost(play) / (run.elapsed / settings.period)


def cost(work: Callable[[], object]) -> float:
    began = time.process_time()
    work()
    return time.process_time() - began


PRIMITIVES = learn()
for _ in sys.stdin:
    print(tick(), cost(learn), cost(plan), flush=True)
