"""Going round bodies, judged by MuJoCo: obstacles [FIRST END [SIMULATED]]"""

import json
import sys
import tempfile
import time
import warnings
from pathlib import Path
from typing import Any

import numpy as np
from scipy.spatial import cKDTree

from pose_dmp_ros import Library, PoseDmpError
from pose_dmp_ros.planning.checks.collision.checks import check_collisions

from .agreement import Run, print_disagreements, simulated
from .measuring import verdict
from .obstacle_scenes import STEP, Setting, scene

SEEDS, SIMULATED = range(1000, 1300), 100  # it was tuned on the seeds 0 to 99
_CLEAR_ONES = 3  # one clear motion is tried for so many colliding ones


def avoided(setting: Setting, bodies: dict[str, Any]) -> dict[str, float]:
    """A scene that is refused at the default clearance is tried at half of it."""
    found = {}
    for clearance in (0.02, 0.01):
        cell, began = setting.cell(bodies, clearance=clearance), time.process_time()
        try:
            motion = setting.merged(cell, avoid=True)
        except PoseDmpError as error:
            motion = None
            print(f"  refused at {clearance:g} m: {setting.name}: {error}", flush=True)
        found.setdefault("cpu", time.process_time() - began)
        if motion:
            plan, began = motion.plan, time.process_time()
            check_collisions(plan, plan.world)
            shown = cKDTree(setting.trajectory.positions)
            return found | {
                "check": (time.process_time() - began) / plan.path.duration,
                "clearance": clearance,
                "gap": setting.least_gap(setting.swept(motion), bodies),
                "added": plan.path.duration / setting.motion.plan.path.duration - 1,
                "deviation": shown.query(plan.rollout.poses[:, :3])[0].max(),
            }
    return found


def peer_clears(setting: Setting, bodies: dict[str, Any], peers: dict[Setting, Any]) -> bool:
    """By 1 cm, with each body's middle as an obstacle, and its goals kept within 1 cm."""
    from movement_primitives.dmp import DMP, CouplingTermObstacleAvoidance3D

    shown, plan = setting.trajectory, setting.motion.plan
    if setting not in peers:
        peers[setting] = DMP(3, shown.duration, dt=STEP, n_weights_per_dim=100, int_dt=STEP / 2)
        peers[setting].imitate(shown.times.copy(), shown.positions.copy())
    terms = [CouplingTermObstacleAvoidance3D(np.array(b["pose"][:3])) for b in bodies.values()]

    class Terms:
        def coupling(self, y: np.ndarray, yd: np.ndarray) -> tuple[np.ndarray, ...]:
            return tuple(map(sum, zip(*(term.coupling(y, yd) for term in terms), strict=True)))

    positions = peers[setting].open_loop(coupling_term=Terms())[1]
    positions = positions[np.minimum(np.arange(len(shown.times)), len(positions) - 1)]
    goals = np.searchsorted(shown.times[:-1], plan.via_times)
    if not np.linalg.norm(positions[goals] - shown.positions[goals], axis=1).max() <= 0.01:
        return False
    poses, block = np.hstack([positions, shown.orientations]), setting.block
    sweep = setting.arm.follow(poses, plan.joints.joints[0], shown.gripper, block and block.pose)
    return sweep is not None and setting.least_gap(sweep, bodies) >= 0.01


def in_mujoco(setting: Setting, bodies: dict[str, Any], clearance: float) -> Run:
    with tempfile.TemporaryDirectory() as folder:
        Library(Path(folder, "library")).save(*setting.primitives)
        cell = Path(folder, "cell.yaml")
        cell.write_text(json.dumps(setting.cell_data(bodies, clearance=clearance)))
        flags = ["--library", f"{folder}/library", "--cell", str(cell), "--avoid"]
        ids = [each.name for each in setting.primitives]
        return simulated([*ids, *flags, "--timing", setting.options["timing"]])


def refuses_a_clear_motion(seed: int) -> bool:
    setting, bodies = scene(seed, colliding=False)
    try:
        setting.merged(setting.cell(bodies))
    except PoseDmpError as error:
        print(f"  clear, but refused: {setting.name}: {error}", flush=True)
        return True
    return False


def summarise(results: list[dict[str, Any]]) -> None:
    def all_of(key: str) -> np.ndarray:
        return np.array([each[key] for each in results if key in each])

    gaps, count = all_of("gap"), len(results)
    print(f"{count} scenes; the peer clears {all_of('peer').sum()} of {len(all_of('peer'))}")
    for metres, most in ((0.01, 0.01), (0.02, 0.07)):
        cleared = (gaps >= metres).sum()
        verdict(f"share not cleared by {metres:g} m ({cleared} are)", 1 - cleared / count, most)
    verdict("accepted motions that touch", (gaps <= 0).sum(), 0)
    verdict(f"of {len(all_of('hit'))} simulated, those that hit", all_of("hit").sum(), 0)
    verdict(
        f"share of {len(all_of('refused'))} clear motions refused", all_of("refused").mean(), 0.02
    )
    verdict("planning, median s of CPU", np.median(all_of("cpu")), 0.3)
    verdict("planning, p95", np.percentile(all_of("cpu"), 95), 0.7)
    verdict("the check over the motion's duration, median", np.median(all_of("check")), 0.02)
    verdict("added duration, median", np.median(all_of("added")), 0.03)
    median, most = np.percentile(all_of("deviation"), [50, 95])
    print(f"largest deviation: median {median:.3f} m, p95 {most:.3f} m")
    print_disagreements("obstacles", [each["run"] for each in results if "run" in each])


def measured(seed: int, simulate: bool, peers: dict[Setting, Any]) -> dict[str, Any]:
    setting, bodies = scene(seed)
    result: dict[str, Any] = avoided(setting, bodies)
    result["peer"] = peer_clears(setting, bodies, peers)
    if seed % _CLEAR_ONES == 0:
        result["refused"] = refuses_a_clear_motion(seed)
    if simulate and "gap" in result:
        result["run"] = run = in_mujoco(setting, bodies, result["clearance"])
        if run.report:
            result["hit"] = run.report["collisions"] > 0
    figures = (f"{k} {v:.4g}" if isinstance(v, float) else f"{k} {v}" for k, v in result.items())
    print(f"{seed:4} {setting.name}: {', '.join(figures)}", flush=True)
    return result


def main() -> None:
    numbers, results, peers = list(map(int, sys.argv[1:])), [], {}
    seeds = range(*numbers[:2]) if numbers else SEEDS
    wanted = numbers[2] if numbers[2:] else SIMULATED
    warnings.filterwarnings("ignore", ".*comes near no object")
    for seed in seeds:
        results.append(measured(seed, sum("hit" in each for each in results) < wanted, peers))
    summarise(results)


if __name__ == "__main__":
    main()
