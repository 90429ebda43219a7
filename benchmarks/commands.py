"""How soon the arm is braked after `pose-dmp stop` is typed, and after `pose-dmp run` is killed."""

import tempfile
import time
from collections.abc import Callable

import numpy as np
from rig import PATIENT, Rig, until
from synthetic import HOME, move
from typing_user import started, typed

from pose_dmp_ros import Library, learn

from .measuring import verdict

RUNS = 10


def delay(rig: Rig, act: Callable[[Rig, object], object]) -> float:
    """From the act until the setpoints stand."""
    rig.place(HOME)
    with started(rig, "run", "long") as process:
        until(lambda: rig.arm.travelled() > 0.03, 60)
        began = time.monotonic()
        act(rig, process)
        time.sleep(2)
    assert rig.arm.travelled() < 0.59
    return max(arrival for _, arrival, twist in rig.arm.twist_rows if any(twist)) - began


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, Rig(folder) as rig:
        Library(folder).save(learn(move(HOME, (0, 0.6, 0), duration=10.0), "long"))
        rig.add_arm()
        rig.start_all(folder, **PATIENT)
        for what, act in {
            "typing stop": lambda rig, _: typed(rig, "stop"),
            "kill -9 of run": lambda _, process: process.kill(),
        }.items():
            times = [delay(rig, act) for _ in range(RUNS)]
            verdict(f"s from {what} to rest (median {np.median(times):.2f})", max(times), 1.5)


if __name__ == "__main__":
    main()
