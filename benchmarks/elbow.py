"""How far the simulated Panda's elbow swings from the foreseen joints: elbow [FIRST END]"""

import sys
from dataclasses import replace

import numpy as np

from pose_dmp_ros import Limits, PoseDmpError, merge
from pose_dmp_ros.planning.checks.collision.samples import swing_sizes
from pose_dmp_ros.sim.choice import open_simulator
from pose_dmp_ros.sim.scene import TIME_STEP

from .measuring import verdict
from .reach import random_case

SEEDS = range(2000, 2020)  # the margin was chosen on the seeds 0 to 7 and 1000 to 1005
_EVERY = 20  # steps


def swings(seed: int, timing: str, kind: str) -> tuple[np.ndarray, np.ndarray] | None:
    """In rad along the spare direction: as measured, and as allowed for."""
    case = random_case(seed)
    arm, scene = case.scene.robot.arm, replace(case.scene).with_arm(kind)
    try:
        options = {"limits": Limits(), "arm": arm, "start_joints": scene.posture}
        motion = merge(case.primitives, case.strategy, timing=timing, **options)
    except PoseDmpError:
        return None
    path, times, joints = motion.plan.joints, [], []
    with open_simulator("mujoco", scene) as simulator:
        for step in range(round(motion.plan.path.duration / TIME_STEP)):
            simulator.step(*motion.step(TIME_STEP))
            if step % _EVERY == 0:
                times.append(motion.time)
                joints.append(simulator.joint_positions)
    foreseen = np.array([path.at(time) for time in times])
    spare = np.linalg.svd(arm.linkage.tip_jacobians(arm.linkage.frames(foreseen)))[2][:, -1]
    measured = np.abs(np.sum((joints - foreseen) * spare, axis=1))
    return measured, np.interp(times, path.times, swing_sizes(path))


def main() -> None:
    seeds = range(*map(int, sys.argv[1:3])) if sys.argv[1:] else SEEDS
    for kind in ("stiff", "soft"):
        for timing in ("demonstrated", "fastest"):
            runs = list(filter(None, (swings(seed, timing, kind) for seed in seeds)))
            largest = [measured.max() for measured, _ in runs]
            print(
                f"{kind}, {timing}: {len(runs)} motions; the largest swing is "
                f"{np.median(largest):.2f} rad in the median and {max(largest):.2f} at most"
            )
            verdict("  rad beyond the margin", max((m - a).max() for m, a in runs), 0.02)


if __name__ == "__main__":
    main()
