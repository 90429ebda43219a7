"""Ten minutes of goals back to back: failures, rate and memory."""

import itertools
import time

import numpy as np
import psutil

from pose_dmp_ros.planning.strategies import strategy_names
from pose_dmp_ros.streaming.pacer import MOST_CATCH_UP

from .loop import triangle_rig
from .measuring import verdict
from .send_times import CAPACITY, SendTimes

DURATION = 600.0  # s
WARM_UP = 120.0  # s before memory is first read
FREEZE = MOST_CATCH_UP / 1e9 + 0.002  # s between two setpoints


def main() -> None:
    with triangle_rig() as rig:
        sent = SendTimes(rig)
        time.sleep(2)
        processes = {name: psutil.Process(each.pid) for name, each in rig.processes.items()}
        strategies, began = itertools.cycle(strategy_names()), time.monotonic()
        goals = failures = 0
        periods, memory = [], []
        while (elapsed := time.monotonic() - began) < DURATION:
            result = rig.run("abc", strategy=next(strategies))
            goals += 1
            if result.error_code:
                failures += 1
                print(f"at {elapsed:.0f} s: {result.error_msg}")
            times = sent.take()
            assert len(times) < CAPACITY, "the listener has missed setpoints"
            periods.append(np.diff(times))
            rig.arm.forget()
            if elapsed > WARM_UP:
                memory.append([each.memory_info().rss / 1e6 for each in processes.values()])

    verdict(f"failed goals of {goals}", failures, 0)
    periods = np.concatenate(periods)
    rate = 1 / np.mean(periods)
    verdict(f"{rate:.2f} Hz over {sum(periods):.0f} s of motion; % off", abs(rate - 1000) / 10, 0.1)
    freezes = periods[periods > FREEZE]
    print(f"{len(freezes)} freezes, which are not made up for, took {sum(freezes):.2f} s")
    print(f"the host withheld the CPUs for {psutil.cpu_times_percent().steal:.0f} % of the time")
    for name, values in zip(processes, np.transpose(memory), strict=True):
        verdict(f"{name}, from {values[0]:.1f} MB; growth in MB", values[-1] - values[0], 2)


if __name__ == "__main__":
    main()
