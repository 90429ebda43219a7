"""Stepping and learning beside movement-primitives, and how cost grows with the sequence."""

import time
import tracemalloc
from collections.abc import Callable
from functools import partial

import numpy as np
from synthetic import HOME, chain, move

from pose_dmp_ros import Limits, learn, merge
from pose_dmp_ros.planning.motion import Motion
from pose_dmp_ros.tasks.task import STRATEGIES

from .measuring import alternate, peer_dmp, seconds, verdict

DT = 0.001
BLOCKS = 15
X, Y, Z = np.eye(3)
RECORDING = move(HOME, (0.3, 0.1, 0.1), (0.3, 0.2, 0.8), duration=5.0, rate=1000)
SQUARE = chain(
    [(0.2 * X, 0.4 * Z), (0.2 * Y, 0.4 * X), (-0.2 * X, -0.4 * X), (-0.2 * Y, -0.4 * Z)], kernels=50
)


def main() -> None:
    fifty, chosen, peers = 1e3 * alternate(
        5,
        lambda: cpu_seconds(lambda: learn(RECORDING, kernels=50)),
        lambda: cpu_seconds(lambda: learn(RECORDING)),
        lambda: cpu_seconds(lambda: peer_dmp(RECORDING)),
    )
    for what, ours in (("50 kernels", fifty), ("by default", chosen)):
        verdict(f"learning {what}, {ours:.0f} ms / the peer's {peers:.0f} ms", ours / peers, 0.05)
    for strategy in STRATEGIES:
        print(f"\n{strategy}")
        compare_steps(strategy)
        compare_planning(strategy)


def cpu_seconds(work: Callable[[], object]) -> float:
    began = time.process_time()
    work()
    return time.process_time() - began


def compare_steps(strategy: str) -> None:
    dmp = peer_dmp(RECORDING)
    short, long = (merge((SQUARE * 25)[:count], strategy).plan for count in (2, 100))

    def peer_step() -> float:
        dmp.reset()
        state = dmp.start_y.copy(), np.zeros(6)

        def steps() -> None:
            y, velocity = state
            for _ in range(3000):
                y, velocity = dmp.step(y, velocity)

        return seconds(steps) / 3000

    middle_of_long = Motion(long)
    for _ in range(8):
        middle_of_long.step(10.0)
    two, hundred, peers = 1e6 * alternate(
        BLOCKS, lambda: step_time(Motion(short)), lambda: step_time(middle_of_long), peer_step
    )
    assert not middle_of_long.done
    verdict(f"a step, {two:.1f} us / the peer's {peers:.1f} us", two / peers, 1 / 3)
    verdict(f"a step with 100 primitives, {hundred:.1f} us / with 2", hundred / two, 1.2)


def step_time(motion: Motion) -> float:
    """The mean over 3 s of motion, which take in a junction."""
    return seconds(lambda: [motion.step(DT) and None for _ in range(3000)]) / 3000


def compare_planning(strategy: str) -> None:
    plans = [
        partial(merge, (SQUARE * 25)[:count], strategy, limits=Limits()) for count in (10, 100)
    ]
    # Ten short plans make a block as long as one long plan, and as exposed to noise.
    ten, hundred = alternate(
        3, lambda: seconds(lambda: [plans[0]() for _ in range(10)]) / 10, lambda: seconds(plans[1])
    )
    verdict(f"planning 100, {hundred:.2f} s / planning 10, {ten:.2f} s", hundred / ten, 12)
    ten, hundred = map(peak_megabytes, plans)
    verdict(f"its memory, {hundred:.0f} MB / {ten:.1f} MB", hundred / ten, 12)


def peak_megabytes(work: Callable[[], object]) -> float:
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


if __name__ == "__main__":
    main()
