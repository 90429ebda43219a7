"""The two tasks on seeded layouts, in MuJoCo without ROS: ./dev bench layouts

One set, fewer runs or other seeds: python -m benchmarks.layouts [SET...] [--count N] [--first SEED]
Each run is printed as the options of `pose-dmp simulate` that repeat it.
"""

import argparse
from collections.abc import Callable, Mapping

import numpy as np
from numpy.random import Generator

from benchmarks.measuring import verdict
from pose_dmp_ros import PoseDmpError
from pose_dmp_ros.cli.arguments import parser
from pose_dmp_ros.cli.simulate import simulate
from pose_dmp_ros.sim.built_in import EXAMPLES
from pose_dmp_ros.tasks.task import STRATEGIES, TIMINGS

MOST_SHIFT = 0.1  # m, in x and in y
LEAST_APART = 0.14  # m


def layout(random: Generator, task: str, most_turn: float) -> str:
    objects = EXAMPLES[task].shown_poses()
    shown = np.array([at[:2] for at in objects.values()])
    while True:
        moves = (random.uniform(-1, 1, (2, 3)) * [MOST_SHIFT, MOST_SHIFT, most_turn]).round(3)
        first, second = shown + moves[:, :2]
        if np.linalg.norm(first - second) >= LEAST_APART:
            break
    flags = (
        f"--move {name} {x} {y} {yaw}" for name, (x, y, yaw) in zip(objects, moves, strict=True)
    )
    return f"--task {task} {' '.join(flags)}"


def soft(random: Generator) -> str:
    strategy, timing = random.choice(STRATEGIES), random.choice(TIMINGS)
    return f"--arm soft --compensate --strategy {strategy} --timing {timing}"


def sugar(random: Generator) -> str:
    return layout(random, "sugar", 0.5)


def pick_place(random: Generator) -> str:
    return layout(random, "pick_place", 0.6)


def soft_sugar(random: Generator) -> str:
    # No timing knows how fast sugar may be scooped and poured.
    return f"{sugar(random)} {soft(random)} --payload 0.5 --keep-timing scoop --keep-timing pour"


def soft_pick_place(random: Generator) -> str:
    return f"{pick_place(random)} {soft(random)}"


# How a run is drawn, and how many in a hundred may fail.
SETS: Mapping[str, tuple[Callable[[Generator], str], int]] = {
    "sugar": (sugar, 2),
    "pick_place": (pick_place, 2),
    "soft_sugar": (soft_sugar, 5),
    "soft_pick_place": (soft_pick_place, 5),
}


def succeeds(seed: int, options: str) -> bool:
    try:
        report = simulate(parser().parse_args(["simulate", *options.split()]))
    except PoseDmpError as error:
        report = {"success": False, "refused": str(error)}
    success, _ = report.pop("success"), report.pop("bodies", None)
    figures = ", ".join(
        f"{key} {value:.4g}" if isinstance(value, float) else f"{key} {value}"
        for key, value in report.items()
    )
    print(f"{seed:4} {'ok' if success else 'FAILED':6}  {options}\n{'':13}{figures}", flush=True)
    return success


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("sets", nargs="*", metavar="SET", help=", ".join(SETS))
    options.add_argument("--count", type=int, default=100)
    options.add_argument("--first", type=int, default=0, metavar="SEED")
    args = options.parse_args()
    if set(args.sets) - set(SETS) or args.count < 1 or args.first < 0:
        options.error(f"the sets are {', '.join(SETS)}; the count starts at 1, and seeds at 0")
    for name in args.sets or SETS:
        draw, most = SETS[name]
        seeds = range(args.first, args.first + args.count)
        good = sum(succeeds(seed, draw(np.random.default_rng(seed))) for seed in seeds)
        print(f"{name}: {good} of {args.count} succeeded")
        verdict(f"{name}, failures in 100", 100 * (args.count - good) / args.count, most)


if __name__ == "__main__":
    main()
