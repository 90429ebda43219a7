"""The sugar task for every strategy in every simulator: ./dev bench simulation"""

import time
from typing import Any

import numpy as np

from pose_dmp_ros import Limits, PoseDmpError, merge
from pose_dmp_ros.cli.simulate import follow
from pose_dmp_ros.sim.built_in import SUGAR, example_primitives, example_scene
from pose_dmp_ros.sim.choice import SIMULATORS, open_simulator
from pose_dmp_ros.sim.scene import TIME_STEP, empty_scene
from pose_dmp_ros.tasks.task import DEFAULT_STRATEGY, STRATEGIES

RUNS = 3
CUP_OFFSET = (0.05, 0.0)  # m
MOVE_TIME = 3.0  # s; the spoon is in the bowl

# Heading, key in the report, scale and format.
FIGURES = (
    ("Duration (s)", "duration", 1, ".2f"),
    ("In cup", "grains_in_cup", 1, "d"),
    ("Spilled", "grains_spilled", 1, "d"),
    ("Collisions", "collisions", 1, "d"),
    ("Max tracking error (mm)", "max_tracking_error", 1000, ".1f"),
    ("Real-time factor", "real_time_factor", 1, ".1f"),
)


def main() -> None:
    simulators = [name for name in SIMULATORS if _starts(name)]
    _print_head("Strategy")
    for name in simulators:
        for strategy in STRATEGIES:
            _print_runs(name, f"`{strategy}`", [_run(name, strategy) for _ in range(RUNS)])
    print()
    _print_head("Cup moved by 5 cm")
    for name in simulators:
        for label, move_goal in (("goal moved", True), ("goal not moved", False)):
            _print_runs(name, label, [_run(name, DEFAULT_STRATEGY, CUP_OFFSET, move_goal)])


def _starts(name: str) -> bool:
    try:
        open_simulator(name, empty_scene((0.4, 0.0, 0.4, 1.0, 0.0, 0.0, 0.0))).close()
    except PoseDmpError as error:
        print(f"{name} is left out: {error}\n")
        return False
    return True


def _run(
    name: str, strategy: str, offset: tuple[float, float] = (0.0, 0.0), move_goal: bool = False
) -> dict[str, Any]:
    scene = example_scene("sugar", {"cup": (*offset, 0.0)})
    motion = merge(example_primitives("sugar"), strategy, start=scene.start_pose, limits=Limits())
    with open_simulator(name, scene) as simulator:
        began = time.perf_counter()
        if move_goal:
            while simulator.time < MOVE_TIME:
                setpoint = motion.step(TIME_STEP)
                simulator.step(setpoint.pose, setpoint.twist)
            pour = SUGAR.ids.index("pour")
            motion.move_goal(pour, motion.plan.goals[pour] + np.pad(offset, (0, 5)))
        report = follow(motion, simulator)
        return report | {"real_time_factor": simulator.time / (time.perf_counter() - began)}


def _print_head(case: str) -> None:
    _print_row("Simulator", case, "Succeeded", *(figure[0] for figure in FIGURES))
    _print_row(*["---"] * (3 + len(FIGURES)))


def _print_runs(name: str, case: str, reports: list[dict[str, Any]]) -> None:
    """One row, with a range where the runs differ."""
    cells = []
    for _, key, scale, style in FIGURES:
        values = [scale * report[key] for report in reports]
        low, high = format(min(values), style), format(max(values), style)
        cells.append(low if low == high else f"{low}-{high}")
    successes = sum(report["success"] for report in reports)
    _print_row(name, case, f"{successes} of {len(reports)}", *cells)


def _print_row(*cells: str) -> None:
    print("|", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    main()
