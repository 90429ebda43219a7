"""`fastest` and `fit` on real recordings, and with `careful` on random paths: ./dev bench timing

Durations and limits are judged on the 1 kHz samples of a roll-out, by finite differences.
"""

import os
import time
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from random_paths import check_random_timing, dense_poses, follows
from synthetic import distance_from_line, poses_of, stream_peaks

from pose_dmp_ros import LimitError, Limits, learn, merge, segment
from pose_dmp_ros.cli.output.columns import aligned
from pose_dmp_ros.geometry.quaternion import Array
from pose_dmp_ros.learning.primitive import Primitive
from pose_dmp_ros.sim.built_in import example_primitives
from pose_dmp_ros.tasks.task import PATH_TOLERANCE

from .accuracy import read_all
from .measuring import alternate, verdict
from .toppra_peer import toppra_duration

DT = 0.001
LIMITS = Limits()
MOST_SHARES = {"robottasks9": 0.25, "tud_simple": 0.40}  # the Franka takes
HAND_TOOLS = "kul_invariants"
HURRIED = 0.5  # a time scale at which the Franka takes break the limits
RANDOM_SEQUENCES = 300


def main() -> None:
    folder = os.environ.get("POSE_DMP_RECORDINGS")
    recordings = read_all(Path(folder)) if folder else {}
    takes = {p: learn(r) for p, r in recordings.items() if p.parent.name in MOST_SHARES}
    if takes:
        check_fastest(takes)
        check_fit("Franka takes", takes, 1.0, 1.1)
        check_fit("Franka takes at twice their speed", takes, HURRIED, 1.1)
        tools = {p: learn(r) for p, r in recordings.items() if p.parent.name == HAND_TOOLS}
        check_fit("tracked hand tools", tools, 1.0, None)
    else:
        print("Skipped the real recordings: POSE_DMP_RECORDINGS names no folder that has any.")
    sequences = {path.name: [take] for path, take in takes.items()}
    for path, take in takes.items():
        if len(parts := segment(take.demonstration)) > 1:
            sequences[f"{path.name} in {len(parts)} steps"] = [learn(part) for part in parts]
    sugar = list(example_primitives("sugar"))
    check_planning_time(sequences | {"sugar": sugar, "sugar 30 times": 30 * sugar})
    check_random_paths()


def check_fastest(takes: dict[Path, Primitive]) -> None:
    rows, results = (
        [["take", "shown s", "fastest s", "share", "toppra s", "ratio", "of limits"]],
        [],
    )
    for path, take in takes.items():
        poses = poses_of(merge([take], timing="fastest", limits=LIMITS).rollout(DT))
        duration, peer = DT * (len(poses) - 1), toppra_duration(poses, DT, LIMITS)
        figures = [take.duration, duration, duration / take.duration, peer, duration / peer]
        figures.append(share_of_limits(poses))
        rows.append([path.name, *(f"{figure:.3f}" for figure in figures)])
        results.append([*figures, not follows(poses, dense_poses([take.path()]), PATH_TOLERANCE)])
    print(f"\nfastest\n{aligned(rows)}\n")
    _, _, shares, _, ratios, loads, strayed = np.transpose(results)
    for name, most in MOST_SHARES.items():
        inside = [path.parent.name == name for path in takes]
        if any(inside):
            verdict(f"fastest / shown, worst of {name}", shares[inside].max(), most)
    verdict("fastest / toppra, worst", ratios.max(), 1.4)
    verdict("fastest, largest share of a limit", loads.max(), 1)
    verdict("fastest, takes that leave the tolerance or skip a part", strayed.sum(), 0)


def check_fit(what: str, takes: dict[Path, Primitive], scale: float, most: float | None) -> None:
    # Hand tools are tracked in a room's frame.
    limits = Limits(workspace_min=(-10.0,) * 3, workspace_max=(10.0,) * 3)
    rows, results = [["take", "demonstrated", "fit / that", "mm off", "of limits"]], []
    for path, take in takes.items():
        try:
            merge([take], time_scale=scale, limits=limits)
            before = "accepted"
        except LimitError as error:
            before = f"refused; fits at {error.time_scale}"
        try:
            motion = merge([take], timing="fit", time_scale=scale, limits=limits)
        except LimitError as error:
            print(f"{path.name}: {error}")
            continue
        poses, own = poses_of(motion.rollout(DT)), dense_poses([take.path()], DT / 4)
        off = max(
            distance_from_line(a[:, :3], b[:, :3]) for a, b in ((poses, own), (own[::4], poses))
        )
        results.append(
            [DT * len(poses) / (scale * take.duration), 1e3 * off, share_of_limits(poses)]
        )
        rows.append([path.name, before, *(f"{figure:.3f}" for figure in results[-1])])
    print(f"\nfit, {what}\n{aligned(rows)}\n")
    longer, off, load = np.max(results, axis=0) if results else np.zeros(3)
    verdict("fit, refused", len(takes) - len(results), 0)
    if most:
        verdict("fit / demonstrated, worst", longer, most)
    verdict("fit, mm from the path", off, 0.2)
    verdict("fit, largest share of a limit", load, 1)


def check_planning_time(sequences: dict[str, list[Primitive]]) -> None:
    cases = [("demonstrated", 1.0), ("fastest", 1.0), ("fit", 1.0), ("fit", HURRIED)]
    rows, ratios = [["CPU ms", "demonstrated", "fastest", "fit", "fit at twice the speed"]], []
    for name, steps in sequences.items():
        times = alternate(3, *(lambda s=steps, c=case: planning_time(s, *c) for case in cases))
        rows.append([name, *(f"{1e3 * each:.0f}" for each in times)])
        ratios.append(times[1:] / times[0])
    print(f"\nPlanning, with the check against the limits\n{aligned(rows)}\n")
    for what, worst in zip(rows[0][2:], np.max(ratios, axis=0), strict=True):
        verdict(f"planning time, {what} / demonstrated, worst", worst, 10)


def planning_time(steps: Sequence[Primitive], timing: str, time_scale: float) -> float:
    began = time.process_time()
    merge(steps, timing=timing, time_scale=time_scale, limits=LIMITS)
    return time.process_time() - began


def check_random_paths() -> None:
    broken = 0
    for seed in range(RANDOM_SEQUENCES):
        try:
            check_random_timing(seed)
            check_random_timing(seed, careful=True)
        except (AssertionError, LimitError, Warning) as error:
            print(f"seed {seed}: {error!r}", flush=True)
            broken += 1
    print()
    verdict(f"random sequences of {RANDOM_SEQUENCES} that broke a limit or the path", broken, 0)


def share_of_limits(poses: Array) -> float:
    return float((stream_peaks(poses, DT) / LIMITS.bounds).max())


if __name__ == "__main__":
    main()
