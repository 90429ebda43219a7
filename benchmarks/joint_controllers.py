"""Commanded joints on the simulated servo: joint_controllers [layouts|motions [FIRST END]]"""

import sys
from collections import Counter
from dataclasses import replace

import numpy as np
from example_arms import example_arm
from formula_servo import rates_of
from scipy.spatial import cKDTree

from pose_dmp_ros import PoseDmpError
from pose_dmp_ros.cli.arguments import parser
from pose_dmp_ros.cli.simulation.job import read_job
from pose_dmp_ros.cli.simulation.simulate import judged, rehearse
from pose_dmp_ros.geometry import pose
from pose_dmp_ros.planning.checks.reach import followed_joints
from pose_dmp_ros.planning.motion import Motion
from pose_dmp_ros.planning.pipeline import make_plan
from pose_dmp_ros.planning.plan import Plan
from pose_dmp_ros.planning.rollout.measuring import measure
from pose_dmp_ros.sim.choice import open_simulator
from pose_dmp_ros.sim.scene import TIME_STEP
from pose_dmp_ros.tasks.task import make_task, steps_of
from pose_dmp_ros.world.world import World

from .layouts import pick_place
from .measuring import verdict
from .reach import SETTLING_STEPS, Case, checked, failures_in, random_case

UR5 = "--cell examples/ur5_cell.yaml --arm position --timing fastest"
MOST_ACCELERATION, MOST_JERK = 10.0, 1000.0  # the defaults of limits.joint_*


def run_layout(seed: int) -> tuple[bool, float]:
    """Whether the goal and the task succeed, and how far a commanded tool is from the plan."""
    options = f"simulate {pick_place(np.random.default_rng(seed))} {UR5}"
    job, commands = read_job(parser().parse_args(options.split())), []
    with open_simulator("mujoco", job.scene) as sim:
        step = sim.step
        sim.step = lambda target, twist: (commands.append(target), step(target, twist))
        outcome, target = rehearse(job, sim)
        good = not outcome.error and judged(sim, target)["success"]
    off = 0.0
    if outcome.planned and commands:
        planned = outcome.planned.plan.path
        path = cKDTree(planned.poses(np.arange(0, planned.duration, 2e-5))[:, :3])
        off = path.query(job.scene.robot.arm.tool_poses(commands[::5])[:, :3])[0].max()
    print(f"{seed} {'ok' if good else 'FAILED'} {1000 * off:.4f} mm {outcome.message}", flush=True)
    return good, off


def layouts(seeds: range) -> None:
    goods, offs = zip(*map(run_layout, seeds), strict=True)
    verdict(f"UR5, failures in 100 of {len(seeds)}", 100 * (1 - np.mean(goods)), 2)
    verdict("commanded tool from the planned path, mm", 1000 * max(offs), 0.1)


def unchecked(case: Case) -> Plan:
    task = make_task(steps_of(case.primitives), {"strategy": case.strategy, "joints": True})
    world = World(arm=example_arm("panda"), joints=case.scene.posture)
    plan = make_plan(task, world, case.primitives[0].start)
    plan = replace(plan, rollout=measure(plan))
    return replace(plan, joints=followed_joints(plan))


def failures_on_the_servo(case: Case) -> set[str]:
    """With no check and no guard. A real arm would halt at any of these."""
    if (plan := unchecked(case)).joint_curve is None:
        return {"out of reach"}
    rollout, rows = Motion(plan).rollout(TIME_STEP), []
    commands = np.column_stack(list(rollout.joints.values()))
    _, accelerations, jerks = rates_of(commands, TIME_STEP)
    poses = np.hstack([rollout.positions, rollout.orientations])
    with open_simulator("mujoco", case.scene.with_arm("position")) as panda:
        for index in [*range(len(poses)), *[-1] * SETTLING_STEPS]:
            panda.step(commands[index].tolist(), (0.0,) * 6)
            error = pose.distance(poses[index], panda.pose)
            rows.append((*error, *panda.joint_positions, *panda.joint_velocities))
        collisions = panda.outcome().collisions
    too_brisk = accelerations.max() > MOST_ACCELERATION or jerks.max() > MOST_JERK
    return failures_in(rows, collisions) | ({"too brisk"} if too_brisk else set())


def motions(seeds: range) -> None:
    counts: Counter[str] = Counter()
    for seed in seeds:
        case, refusal = random_case(seed), None
        try:
            arm = example_arm("panda", shaped=True)
            case.merged(arm=arm, start_joints=case.scene.posture, joints=True)
        except PoseDmpError as error:
            refusal = error
        failures = failures_on_the_servo(case)
        as_poses = checked(case.plan, example_arm("panda"), case.scene.posture)[0] is None
        counts[f"{'failing' if failures else 'good'}, {'refused' if refusal else 'accepted'}"] += 1
        counts["refused only for the acceleration or jerk"] += failures == {"too brisk"}
        counts["accepted for an impedance controller, refused here"] += as_poses and bool(refusal)
        print(f"{seed} {sorted(failures)} {refusal or 'accepted'}", flush=True)
    print(dict(counts))
    verdict("failing motions accepted", counts["failing, accepted"], 0)
    good = counts["good, refused"] + counts["good, accepted"]
    verdict("good motions refused, %", 100 * counts["good, refused"] / good, 5)


def main() -> None:
    asked = range(*map(int, sys.argv[2:4])) if sys.argv[2:] else None
    for part, seeds in ((layouts, range(1000, 1100)), (motions, range(500, 1000))):
        if sys.argv[1:2] in ([], [part.__name__]):
            part(asked or seeds)


if __name__ == "__main__":
    main()
