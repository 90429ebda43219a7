"""The sugar task for every strategy in every simulator: python -m benchmarks.simulation"""

import time

from pose_dmp_ros import Limits, PoseDmpError, merge
from pose_dmp_ros.cli.simulate import follow, sugar_primitives
from pose_dmp_ros.motion.strategies import STRATEGIES
from pose_dmp_ros.sim.scene import sugar_scene
from pose_dmp_ros.sim.simulator import SIMULATORS, open_simulator

COLUMNS = (
    "Simulator",
    "Strategy",
    "Success",
    "Duration (s)",
    "In cup",
    "Spilled",
    "Collisions",
    "Max tracking error (mm)",
    "Real-time factor",
)


def main() -> None:
    primitives, scene = sugar_primitives(), sugar_scene()
    _print_row(*COLUMNS)
    _print_row(*["---"] * len(COLUMNS))
    for name in SIMULATORS:
        for strategy in STRATEGIES:
            try:
                motion = merge(primitives, strategy, start=scene.start_pose, limits=Limits())
                with open_simulator(name, scene) as simulator:
                    began = time.perf_counter()
                    report = follow(motion, simulator)
                    factor = simulator.time / (time.perf_counter() - began)
            except PoseDmpError as error:
                _print_row(name, f"`{strategy}`", f"not run: {error}")
                continue
            _print_row(
                name,
                f"`{strategy}`",
                "yes" if report["success"] else "NO",
                f"{report['duration']:.2f}",
                report["grains_in_cup"],
                report["grains_spilled"],
                report["collisions"],
                f"{1000 * report['max_tracking_error']:.1f}",
                f"{factor:.2f}",
            )


def _print_row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


if __name__ == "__main__":
    main()
