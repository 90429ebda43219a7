"""What the collision check costs by the number of bodies: ./dev bench check_cost"""

import time
from dataclasses import replace

import numpy as np

from pose_dmp_ros.planning.checks.collision.checks import check_collisions

from .measuring import verdict
from .obstacle_scenes import setting

COUNTS = (12, 48, 192)
_RADIUS, _NEAR = 0.025, (0.022, 0.04)  # m; of each ball, and from the arm to a near one


def main() -> None:
    chosen, random = setting("pick_place", "panda", "careful", 0), np.random.default_rng(0)
    assert chosen
    positions, plan, near = chosen.trajectory.positions, chosen.motion.plan, []
    while len(near) < COUNTS[-1]:
        at = random.uniform(positions.min(axis=0) - 0.15, positions.max(axis=0) + 0.15)
        ball = {"sphere": _RADIUS, "pose": at.tolist()}
        if _NEAR[0] <= chosen.arm.gap(chosen.sweep, ball, enough=_NEAR[0]) < _NEAR[1]:
            near.append(ball)
    far = [{**ball, "pose": np.add(ball["pose"], (1, 0, 0)).tolist()} for ball in near]

    def seconds(balls: list[dict]) -> float:
        cell = chosen.cell({f"ball {i}": ball for i, ball in enumerate(balls)})
        among, spent = replace(plan, world=replace(plan.world, cell=cell)), []
        for _ in range(3):
            began = time.process_time()
            check_collisions(among, among.world)
            spent.append(time.process_time() - began)
        return min(spent)

    bare, costs = seconds([]), {}
    print(f"a motion of {plan.path.duration:.1f} s, in its own cell: {1000 * bare:.0f} ms")
    for kind, balls in (("far", far), ("near", near)):
        costs[kind] = [seconds(balls[:count]) for count in COUNTS]
        print(f"with {COUNTS} {kind} balls, ms:", *(f"{1000 * each:.0f}" for each in costs[kind]))
    growth = costs["near"][-1] / costs["near"][0]
    verdict("growth with the near ones, over their number's", growth * COUNTS[0] / COUNTS[-1], 1)


if __name__ == "__main__":
    main()
