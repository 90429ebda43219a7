"""The merger's jitter and CPU beside two plain loops, and its costliest ticks."""

import gc
import signal
import tempfile
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import psutil
from rig import Rig, until
from synthetic import HOME, chain, shifted

from pose_dmp_ros import Library
from pose_dmp_ros.nodes.common.messages.conversions import msg_from_pose
from pose_dmp_ros.srv import MoveGoal

from .measuring import alternate, verdict
from .send_times import SendTimes

PROBES = Path(__file__).with_name("probes")
X, Y, Z = np.eye(3)
TRIANGLE = chain([(0.1 * X, 0.2 * Z), (0.1 * Y, 0 * Z), (-0.1 * (X + Y), -0.2 * Z)], duration=1.0)
BLOCKS = 15
POSE_TIMEOUT = 0.5  # s; a busy host can stall this process, which is also the arm


def main() -> None:
    with triangle_rig(pose_timeout=POSE_TIMEOUT) as rig:
        compare_loops(rig)
    timed = {"merger": PROBES / "timed_merger.py"}
    with triangle_rig(scripts=timed, pose_timeout=POSE_TIMEOUT) as rig:
        time_ticks(rig)


@contextmanager
def triangle_rig(**merger: object) -> Iterator[Rig]:
    """The nodes, and an arm that reports its pose at 1 kHz."""
    with tempfile.TemporaryDirectory() as folder, Rig(folder) as rig:
        Library(folder).save(*TRIANGLE)
        rig.add_arm(period=0.001, twist=None)
        rig.start_all(folder, **merger)
        gc.freeze()  # a full collection here can silence the arm for longer than pose_timeout
        yield rig


def compare_loops(rig: Rig) -> None:
    baseline = rig.start("baseline", script=PROBES / "baseline.py")
    sent = SendTimes(rig)
    until(lambda: "ready" in rig.log("baseline"))
    time.sleep(2)

    def block(name: str, run: Callable[[], object]) -> tuple[float, float, float]:
        rig.place(HOME)
        process = psutil.Process(rig.processes[name].pid)
        before = sum(process.cpu_times()[:2])
        run()
        used = sum(process.cpu_times()[:2]) - before
        time.sleep(0.1)  # for the last ones to arrive
        times = sent.take()
        error = np.percentile(np.abs(np.diff(times) - 0.001), 99)
        return 1e6 * error, 100 * used / times[-1], (len(times) - 1) / times[-1]

    def run_baseline(number: int) -> None:
        baseline.send_signal(number)
        time.sleep(3.1)

    def run_goal() -> None:
        result = rig.run("abc")
        assert result.error_code == 0, result.error_msg

    merger, bare, timer = alternate(
        BLOCKS,
        lambda: block("merger", run_goal),
        lambda: block("baseline", lambda: run_baseline(signal.SIGUSR1)),
        lambda: block("baseline", lambda: run_baseline(signal.SIGUSR2)),
    )
    for name, (error, cpu, rate) in {"merger": merger, "bare thread": bare, "timer": timer}.items():
        print(f"{name:12} p99 period error {error:5.0f} us, CPU {cpu:3.0f} %, {rate:6.1f} Hz")
    verdict("the merger's p99 period error in us", merger[0], round(1.5 * bare[0] + 50))
    verdict("its CPU / the timer's", merger[1] / timer[1], 0.5)


def time_ticks(rig: Rig) -> None:
    goal = msg_from_pose(shifted(TRIANGLE[1].goal, 0.01 * Z))
    for _ in range(BLOCKS):
        rig.place(HOME)
        sent = rig.send_and_await_motion("abc", 0.002, strategy="bridge", time_scale=1.5)
        assert rig.call(MoveGoal, "merger/move_goal", step=1, goal=goal).success
        assert sent.result().error_code == 0
    used = tick_times(rig)
    median, high = np.percentile(used["plain"], [50, 99])
    print(f"\na plain tick takes {median:.0f} us of CPU in the median, and {high:.0f} us at p99")
    print(f"setting a run up, before its first period, takes up to {max(used['set-up']):.0f} us")
    for event in ("start", "junction", "move"):
        what = f"{event}, median {np.median(used[event]):.0f} us; the worst of {len(used[event])}"
        verdict(what, max(used[event]), 500)


def tick_times(rig: Rig) -> dict[str, list[float]]:
    """Ends the timed merger, which then tells each tick's microseconds, by its kind."""
    rig.processes["merger"].terminate()
    rig.processes["merger"].wait()
    used = defaultdict(list)
    for words in map(str.split, rig.log("merger").splitlines()):
        if words[0] == "tick":
            used[words[1]].append(1e6 * float(words[2]))
    return used


if __name__ == "__main__":
    main()
