"""The two tasks on seeded layouts, without ROS: ./dev bench layouts

One set, fewer runs or other seeds: python -m benchmarks.layouts [SET...] [--count N] [--first SEED]
Each run is printed as the options of `pose-dmp simulate` that repeat it.
"""

import argparse
import json
import tempfile
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path

import numpy as np
import yaml
from cells import ARMS
from numpy.random import Generator

from benchmarks.agreement import Run, print_disagreements, simulated
from benchmarks.measuring import verdict
from pose_dmp_ros.geometry.pose import pose_from_rpy
from pose_dmp_ros.sim.built_in import EXAMPLES, PICK_PLACE
from pose_dmp_ros.tasks.task import STRATEGIES, TIMINGS

MOST_SHIFT = 0.1  # m, in x and in y
LEAST_APART = 0.14  # m
FOLDER = tempfile.TemporaryDirectory()


def moves_for(random: Generator, task: str, most_turn: float) -> dict[str, np.ndarray]:
    objects = EXAMPLES[task].shown_poses()
    shown = np.array([at[:2] for at in objects.values()])
    while True:
        moves = (random.uniform(-1, 1, (2, 3)) * [MOST_SHIFT, MOST_SHIFT, most_turn]).round(3)
        first, second = shown + moves[:, :2]
        if np.linalg.norm(first - second) >= LEAST_APART:
            return dict(zip(objects, moves, strict=True))


def layout(random: Generator, task: str, most_turn: float) -> str:
    moves = moves_for(random, task, most_turn).items()
    return f"--task {task} " + " ".join(f"--move {n} {x} {y} {yaw}" for n, (x, y, yaw) in moves)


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


def in_own_cell(arm: str, random: Generator) -> str:
    """The layout is in the cell's file, and nowhere else."""
    cell = yaml.safe_load(PICK_PLACE.cell.read_text()) | {"arm": ARMS[arm], "gripper": "parallel"}
    for name, (x, y, yaw) in moves_for(random, "pick_place", 0.6).items():
        body = cell["bodies"][name]
        body["pose"] = pose_from_rpy(np.add(body["pose"], (x, y, 0)), (0, 0, yaw)).tolist()
    file = Path(FOLDER.name, f"{arm}.yaml")
    file.write_text(json.dumps(cell))
    return f"--task pick_place --cell {file}"


# How a run is drawn, how many there are, and how many in a hundred may fail.
SETS: Mapping[str, tuple[Callable[[Generator], str], int, int]] = {
    "sugar": (sugar, 100, 2),
    "pick_place": (pick_place, 100, 2),
    "soft_sugar": (soft_sugar, 100, 5),
    "soft_pick_place": (soft_pick_place, 100, 5),
    **{arm: (partial(in_own_cell, arm), 20, 5) for arm in ARMS},
    "gazebo_sugar": (lambda random: f"{sugar(random)} --sim gazebo", 10, 0),
    "gazebo_pick_place": (lambda random: f"{pick_place(random)} --sim gazebo", 10, 0),
}


def run_and_print(seed: int, options: str) -> Run:
    run = simulated(options.split())
    print(f"{seed:4} {'ok' if run.succeeded else 'FAILED':6}  {options}\n{'':13}{run}", flush=True)
    return run


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("sets", nargs="*", metavar="SET", help=", ".join(SETS))
    options.add_argument("--count", type=int, default=0)
    options.add_argument("--first", type=int, default=0, metavar="SEED")
    args = options.parse_args()
    if set(args.sets) - set(SETS) or args.count < 0 or args.first < 0:
        options.error(f"the sets are {', '.join(SETS)}; counts and seeds start at 0")
    for name in args.sets or SETS:
        draw, usual, most = SETS[name]
        seeds = range(args.first, args.first + (args.count or usual))
        runs = [run_and_print(seed, draw(np.random.default_rng(seed))) for seed in seeds]
        good = sum(run.succeeded for run in runs)
        print(f"{name}: {good} of {len(seeds)} succeeded")
        verdict(f"{name}, failures in 100", 100 * (len(seeds) - good) / len(seeds), most)
        print_disagreements(name, runs)


if __name__ == "__main__":
    main()
