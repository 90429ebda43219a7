"""The sugar task under `careful`, on both arms in MuJoCo: ./dev bench careful"""

import numpy as np

from pose_dmp_ros import Limits, merge
from pose_dmp_ros.sim.built_in import example_primitives

from .agreement import print_disagreements
from .layouts import run_and_print, sugar
from .measuring import verdict

# The options, and how many of the hundred layouts may fail.
ARMS = {"stiff": ("", 2), "soft": ("--arm soft --compensate --payload 0.5", 5)}


def main() -> None:
    steps = list(example_primitives("sugar"))
    careful = merge(steps, timing="careful", limits=Limits()).rollout().duration
    verdict("careful / stop-and-go", careful / merge(steps, "stop").rollout().duration, 0.55)
    for arm, (options, most) in ARMS.items():
        runs = [
            run_and_print(seed, f"{sugar(np.random.default_rng(seed))} --timing careful {options}")
            for seed in range(100)
        ]
        verdict(f"{arm} arm, failures in 100", sum(not run.succeeded for run in runs), most)
        print_disagreements(f"careful, {arm} arm", runs)


if __name__ == "__main__":
    main()
