"""Both simulators side by side, a pallet, and each strategy: ./dev bench simulation

Single parts: python -m benchmarks.simulation [simulators] [arms] [grid] [strategies]
A run is the same every time, so each is run once.
"""

import os
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from cells import ARMS, GRID_TASK, grid_cell, pick_place_cell
from unguarded import follow

from pose_dmp_ros import Library, Limits, PoseDmpError, merge
from pose_dmp_ros.cli.arguments import parser
from pose_dmp_ros.cli.simulation.simulate import HOLD_STEPS, simulate
from pose_dmp_ros.sim.built_in import SUGAR, example_primitives, example_scene
from pose_dmp_ros.sim.choice import open_simulator
from pose_dmp_ros.sim.gazebo.install import find_gazebo
from pose_dmp_ros.sim.scene import TIME_STEP
from pose_dmp_ros.tasks.task import STRATEGIES

from .measuring import verdict

KINDS = {"stiff": "--arm stiff", "soft": "--arm soft --compensate"}
SLOWEST_GAZEBO = {"sugar": 0.3, "pick_place": 1.0}  # of real time
CUP_OFFSET = (0.05, 0.0)  # m
MOVE_TIME = 3.0  # s; the spoon is in the bowl


def run(options: str) -> dict[str, Any]:
    """`cost` is CPU seconds for a simulated one, with Gazebo's, the start and the planning."""
    before = sum(os.times()[:4])
    report = simulate(parser().parse_args(["simulate", *options.split()]))
    cost = (sum(os.times()[:4]) - before) / (report["duration"] + HOLD_STEPS * TIME_STEP)
    show(options, report, f", {1 / cost:.2f} of real time")
    return report | {"cost": cost}


def show(label: str, report: dict[str, Any], more: str = "") -> None:
    shown = {key: value for key, value in report.items() if key != "bodies"}
    shown["max_tracking_error"] = f"{1000 * shown['max_tracking_error']:.2f} mm"
    print(f"{label}\n    {', '.join(f'{k} {v}' for k, v in shown.items())}{more}", flush=True)


def simulators(_folder: Path) -> None:
    try:
        find_gazebo()
    except PoseDmpError as error:
        print(f"Gazebo is left out: {error}")
        return
    for task in SLOWEST_GAZEBO:
        for kind, flags in KINDS.items():
            ours, theirs = (
                run(f"--task {task} {flags} --sim {sim}") for sim in ("mujoco", "gazebo")
            )
            errors = [1000 * each["max_tracking_error"] for each in (ours, theirs)]
            verdict(f"{task}, {kind}: failed runs", 2 - ours["success"] - theirs["success"], 0)
            verdict(f"{task}, {kind}: tracking apart, mm", np.ptp(errors), max(0.5, errors[0] / 5))
            verdict(f"{task}, {kind}: Gazebo's CPU s a s", theirs["cost"], 1 / SLOWEST_GAZEBO[task])


def arms(folder: Path) -> None:
    for arm in ARMS:
        for kind, flags in KINDS.items():
            report = run(f"--task pick_place --cell {pick_place_cell(folder, arm)} {flags}")
            verdict(f"{arm}, {kind}: failed runs", not report["success"], 0)
            verdict(f"{arm}, {kind}: CPU s a s", report["cost"], 1)


def grid(folder: Path) -> None:
    cell, places = grid_cell(folder)
    library = Library(folder / "library")
    library.save(*example_primitives("pick_place"))
    library.save_task("pallet", GRID_TASK)
    report = run(f"--task pallet --library {folder / 'library'} --cell {cell}")
    misses = [np.linalg.norm(np.subtract(report["bodies"][n][:3], at)) for n, at in places.items()]
    verdict("grid: failed runs", not report["success"], 0)
    verdict("grid: the largest miss of a place, mm", 1000 * max(misses), 3)


def strategies(_folder: Path) -> None:
    for strategy in STRATEGIES:
        run(f"--strategy {strategy}")
    scene, pour = example_scene("sugar", {"cup": (*CUP_OFFSET, 0.0)}), SUGAR.ids.index("pour")
    for move_goal in (True, False):
        motion = merge(example_primitives("sugar"), start=scene.start_pose, limits=Limits())
        with open_simulator("mujoco", scene) as simulator:
            while simulator.time < MOVE_TIME:
                simulator.step(*motion.step(TIME_STEP))
            if move_goal:
                motion.move_goal(pour, motion.plan.goals[pour] + np.pad(CUP_OFFSET, (0, 5)))
            show(f"cup moved by 5 cm, goal moved: {move_goal}", follow(motion, simulator))


def main() -> None:
    parts = {part.__name__: part for part in (simulators, arms, grid, strategies)}
    if unknown := set(sys.argv[1:]) - set(parts):
        sys.exit(f"unknown part {', '.join(unknown)}; choose from {', '.join(parts)}")
    for name in SLOWEST_GAZEBO:  # so that no run pays for the learning
        example_primitives(name)
    with tempfile.TemporaryDirectory() as folder:
        for name in sys.argv[1:] or parts:
            parts[name](Path(folder))


if __name__ == "__main__":
    main()
