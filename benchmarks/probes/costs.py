"""For each line read, print the CPU seconds of a tick, of learning and of plain planning.

It runs on this checkout and on the last release, whose modules lie in other folders.
"""

import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

import pose_dmp_ros as api
from pose_dmp_ros.streaming.run import Run
from pose_dmp_ros.streaming.settings import RunSettings

PACKAGE = Path(api.__file__).parent
SUGAR = np.loadtxt(PACKAGE / "sim/sugar.csv", delimiter=",", skiprows=1)


def learn() -> list[Any]:
    recording = api.recording_from_samples(SUGAR[:, 0], SUGAR[:, 1:4], SUGAR[:, 4:])
    return [api.learn(part) for part in api.segment(recording)]


def plan() -> None:
    for strategy in ("stop", "switch", "moving_target", "overlap", "bridge"):
        api.merge(PRIMITIVES, strategy, limits=api.Limits())


def new_run() -> tuple[Any, Any]:
    """And its measured pose."""
    planned, settings = api.merge(PRIMITIVES).plan, RunSettings()
    if (PACKAGE / "tasks").is_dir():
        from pose_dmp_ros.planning.program import program_of
        from pose_dmp_ros.streaming.guards.measured_pose import MeasuredPose

        run = Run(program_of(planned), settings)
    else:
        from pose_dmp_ros.planning.figures import measure
        from pose_dmp_ros.streaming.measured_pose import MeasuredPose
        from pose_dmp_ros.streaming.room import demands_of

        figures = measure(planned)
        run = Run(planned, figures.peaks, settings, 1.0, demands_of(figures))
    return run, MeasuredPose("", 1.0, 0.0, "")


def tick() -> float:
    run, measured = new_run()

    def play() -> None:
        while not run.ended:
            measured.receive(run.setpoint.pose, "", 0.0, 0.0)
            run.tick(measured, 1.0)

    return cost(play) / (run.elapsed / RunSettings().period)


def cost(work: Callable[[], object]) -> float:
    began = time.process_time()
    work()
    return time.process_time() - began


PRIMITIVES = learn()
for _ in sys.stdin:
    print(tick(), cost(learn), cost(plan), flush=True)
