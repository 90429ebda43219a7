"""What the benchmarks share: alternating blocks, the peer, and the verdict."""

import time
from collections.abc import Callable
from typing import Any

import numpy as np

from pose_dmp_ros.learning.recording import Recording


def seconds(work: Callable[[], object]) -> float:
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def alternate(blocks: int, *measures: Callable[[], Any]) -> np.ndarray:
    """The median of each measure. They take turns, so that a noisy spell hits all alike."""
    return np.median([[measure() for measure in measures] for _ in range(blocks)], axis=0)


def verdict(what: str, value: float, most: float) -> None:
    print(f"{'met' if value <= most else 'MISSED':6}  {what}: {value:.3g} (at most {most:g})")


def peer_dmp(recording: Recording, kernels: int = 50) -> Any:
    """A CartesianDMP of movement-primitives that has learned the recording, stepping at 1 kHz."""
    import movement_primitives.dmp_fast  # noqa: F401 (without it, the peer silently uses Python)
    from movement_primitives.dmp import CartesianDMP

    dmp = CartesianDMP(recording.duration, dt=0.001, n_weights_per_dim=kernels, int_dt=0.001)
    poses = recording.poses[:, [0, 1, 2, 6, 3, 4, 5]].copy(order="C")  # it is scalar first
    dmp.imitate(recording.times.copy(), poses)
    dmp.configure(start_y=poses[0], goal_y=poses[-1])
    return dmp
