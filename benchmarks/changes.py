"""Live changes: what they cost, how often they are refused and what they add: ./dev bench changes

Other seeds: python -m benchmarks.changes --first SEED. The tasks and the moves are synthetic.
"""

import argparse
import time
from collections.abc import Iterator

import numpy as np
from example_arms import example_arm
from synthetic import shifted

from pose_dmp_ros import Limits, PoseDmpError
from pose_dmp_ros.cli.output.columns import aligned
from pose_dmp_ros.planning.changes.catching_up import backlog, caught_up
from pose_dmp_ros.planning.changes.goal_move import move_goal
from pose_dmp_ros.planning.changes.live_change import LEAST_NOTICE
from pose_dmp_ros.planning.changes.object_move import move_object
from pose_dmp_ros.planning.plan import Plan
from pose_dmp_ros.planning.program import revision_of
from pose_dmp_ros.world.world import World

from .measuring import verdict
from .pallet import pallet, planned, repeated

TIMINGS = ("demonstrated", "careful", "fastest")
CAMERA_RATE, NOISE = 30, 0.001  # Hz, m
MOST_MOVE, MOST_TURN = 0.05, 0.3  # m in x and in y, rad; from where it was planned
RUNS, CHANGES = 20, 60


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("--first", type=int, default=1000, metavar="SEED")
    first = options.parse_args().first
    check_moves(range(first, first + RUNS))
    check_cost(first)


def check_moves(seeds: range) -> None:
    rows = [["five moves", "refused", "median length", "worst length", "p95 ms"]]
    refusals, lengths = [], []
    for task in ("pick_place", "sugar"):
        for timing, acceleration in (("fastest", 0.0), ("fastest", 0.5), ("careful", 0.0)):
            plan = planned(repeated(task, 1, timing), World(Limits(), acceleration))
            for goals in (False, True):
                runs = [five_moves(plan, np.random.default_rng(seed), goals) for seed in seeds]
                longer, refused, costs = map(np.hstack, zip(*runs, strict=True))
                label = f"{task}, {timing}{' at 0.5 m/s^2' * bool(acceleration)}"
                figures = (np.median(longer), longer.max(), 1e3 * np.percentile(costs, 95))
                rows.append(
                    [
                        f"{label}, {'goal' if goals else 'object'}",
                        f"{refused.sum()} of {len(refused)}",
                        *(f"{figure:.3g}" for figure in figures),
                    ]
                )
                refusals += list(refused)
                lengths += list(longer)
    print(f"{aligned(rows)}\n")
    verdict("refused, in 50", 50 * np.mean(refusals), 1)
    verdict("length after five moves, p95", np.percentile(lengths, 95), 1.2)
    verdict("length after five moves, worst", max(lengths), 1.2)


def five_moves(plan: Plan, random: np.random.Generator, goals: bool) -> tuple[float, list, list]:
    """Of the second object or the second goal, at any times up to the least notice."""
    first, refused, costs = plan, [], []
    (name,), now = plan.visits[1].names, 0.0
    shown = plan.goals[1] if goals else next(o.now for o in plan.objects if o.name == name)
    for share in np.sort(random.random(5)):
        latest = (plan.via_times[1] if goals else plan.visits[1].start) - LEAST_NOTICE
        now, place = max(now, share * latest), moved(shown, random)
        began = time.process_time()
        try:
            plan = move_goal(plan, 1, place, now) if goals else move_object(plan, name, place, now)
            refused.append(False)
        except PoseDmpError:
            refused.append(True)
        costs.append(time.process_time() - began)
    return plan.path.duration / first.path.duration, refused, costs


def moved(place: np.ndarray, random: np.random.Generator) -> np.ndarray:
    x, y, turn = random.uniform(-1, 1, 3) * (MOST_MOVE, MOST_MOVE, MOST_TURN)
    return shifted(place, (x, y, 0), (0, 0, turn))


def check_cost(seed: int) -> None:
    rows, worst = [["a camera, CPU ms", "changes", "refused", "median", "p95", "last third"]], 0.0
    for timing in TIMINGS:
        for label, task, arm in (
            ("3 steps", repeated("pick_place", 1, timing), None),
            ("51 steps", repeated("pick_place", 17, timing), None),
            ("300 steps", pallet(timing), None),
            ("51 steps, URDF", repeated("pick_place", 17, timing), example_arm("panda")),
            ("300 steps, URDF", pallet(timing), example_arm("panda")),
        ):
            plan = planned(task, World(Limits(), arm=arm))
            costs, refused = np.transpose(list(camera(plan, np.random.default_rng(seed))))
            p95, late = np.percentile(costs, 95), np.median(costs[-len(costs) // 3 :])
            figures = (len(costs), refused.sum(), *1e3 * np.array([np.median(costs), p95, late]))
            rows.append([f"{timing}, {label}", *(f"{figure:.0f}" for figure in figures)])
            worst = max(worst, p95)
    print(f"\n{aligned(rows)}\n")
    verdict("ms for a change at p95, worst", 1e3 * worst, 100)


def camera(plan: Plan, random: np.random.Generator) -> Iterator[tuple[float, bool]]:
    """Noisy poses of the tray, each as a change. It is pushed once a second."""
    now, count = 0.0, 0
    place = shown = next(each.now for each in plan.objects if each.name == "tray")
    while count < CHANGES and now < plan.path.duration:
        now += 1 / CAMERA_RATE
        ahead = [v.start for v in plan.visits if "tray" in v.names and v.end > now]
        behind = now >= backlog(plan).due
        if not behind and not (ahead and LEAST_NOTICE <= ahead[0] - now < 4):
            continue
        if count % CAMERA_RATE == 0 and ahead[0] - now > 1:
            place = moved(shown, random)
        seen, count = shifted(place, random.normal(0, NOISE, 3)), count + 1
        began, before = time.process_time(), plan
        try:
            plan = caught_up(plan, now) if behind else move_object(plan, "tray", seen, now)
            revision_of(before, plan, now)
        except PoseDmpError:
            if behind:
                raise
        yield time.process_time() - began, plan is before


if __name__ == "__main__":
    main()
