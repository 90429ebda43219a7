"""The clean-up on the soft arm in MuJoCo: ./dev bench clean_up

Fewer runs or other seeds: python -m benchmarks.clean_up FIRST END [OPTION...]
Each run is printed as the options of `pose-dmp simulate` that repeat it.
"""

import sys

import numpy as np

from pose_dmp_ros.files.cell import read_cell
from pose_dmp_ros.sim.built_in import CLEAN_UP

from .agreement import print_disagreements
from .layouts import run_and_print
from .measuring import verdict

SEEDS = range(1000, 1100)  # those below 1000 were tuned with
# In m and rad, to either side of where the cell has them.
MOST_MOVES = {"sponge": (0.08, 0.06, 0.6), "carton": (0.05, 0.04, 0.8), "tray": (0.04, 0.04, 0.3)}
LEAST_APART = 0.27  # m in y from the carton, or the wrist would have no room at the work


def layout(seed: int) -> str:
    random, bodies = np.random.default_rng(seed), read_cell(CLEAN_UP.cell).bodies
    while True:
        moves = {n: (random.uniform(-1, 1, 3) * most).round(3) for n, most in MOST_MOVES.items()}
        sponge, carton, tray = (bodies[name].pose[1] + move[1] for name, move in moves.items())
        if min(carton - sponge, tray - carton) >= LEAST_APART:
            break
    options = (f"--move {name} {x} {y} {yaw}" for name, (x, y, yaw) in moves.items())
    return f"--task clean_up --arm soft --compensate {' '.join(options)}"


def main() -> None:
    seeds = range(*map(int, sys.argv[1:3])) if sys.argv[1:] else SEEDS
    runs = [run_and_print(seed, " ".join([layout(seed), *sys.argv[3:]])) for seed in seeds]
    good = sum(run.succeeded for run in runs)
    print(f"clean_up: {good} of {len(runs)} succeeded")
    verdict("clean_up, failures in 100", 100 * (1 - good / len(runs)), 5)
    print_disagreements("clean_up", runs)


if __name__ == "__main__":
    main()
