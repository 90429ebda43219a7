"""The check of reach on the simulated Panda, and its kinematics: reach [FIRST END]"""

import sys
import time
from collections import Counter
from dataclasses import dataclass, replace

import numpy as np
from example_arms import ARMS, UR5_READY, example_arm, joint_move, mujoco_poses
from scipy.spatial.transform import Rotation
from synthetic import HOME, gap, move, shifted

from pose_dmp_ros import LimitError, Limits, PoseDmpError, learn, merge
from pose_dmp_ros.geometry import pose
from pose_dmp_ros.learning.primitive import Primitive
from pose_dmp_ros.planning.checks.reach import check_joint_speeds, check_reach, followed_joints
from pose_dmp_ros.planning.motion import Motion
from pose_dmp_ros.planning.plan import Plan
from pose_dmp_ros.planning.rollout.measuring import measure
from pose_dmp_ros.sim.choice import open_simulator
from pose_dmp_ros.sim.scene import TIME_STEP, Scene, empty_scene
from pose_dmp_ros.streaming.guards.tracking import Tolerances
from pose_dmp_ros.world.robot.arm import Arm
from pose_dmp_ros.world.robot.joint_path import JointPath

from .measuring import verdict

SEEDS = range(100_000, 100_200)  # the margins were chosen on the seeds 0 to 499
SETTLING_STEPS = 200


@dataclass(frozen=True)
class Case:
    primitives: list[Primitive]
    strategy: str
    scene: Scene
    plan: Plan  # merged without knowing the arm

    def merged(self, **options: object) -> Motion:
        return merge(self.primitives, self.strategy, limits=Limits(), **options)


def random_case(seed: int) -> Case:
    """One to three synthetic moves, within the Cartesian limits, from a start that the arm has."""
    rng = np.random.default_rng(seed)

    def vector(longest: float) -> np.ndarray:
        direction = rng.normal(size=3)
        return direction / np.linalg.norm(direction) * rng.uniform(0, longest)

    while True:
        position = rng.uniform([0.3, -0.35, 0.15], [0.65, 0.35, 0.6])
        here = shifted(np.append(position, HOME[3:]), turn=vector(0.8))
        primitives = []
        for name in "abc"[: rng.integers(1, 4)]:
            offset, turn = vector(0.4), vector(1.2)
            if rng.random() < 0.25:
                turn = Rotation.from_quat(here[3:]).apply([0, 0, rng.uniform(-3, 3)])
            shortest = max(0.8, 4 * np.linalg.norm(offset), 1.35 * np.linalg.norm(turn))
            recording = move(here, offset, turn, shortest * rng.uniform(1, 1.3))
            primitives.append(learn(recording, name, kernels=20))
            here = shifted(here, offset, turn)
        strategy = str(rng.choice(["stop", "switch", "overlap", "bridge"]))
        try:
            plan = merge(primitives, strategy, limits=Limits()).plan
            return Case(primitives, strategy, empty_scene(primitives[0].start), plan)
        except PoseDmpError:
            continue


def failures_in_simulation(motion: Motion, scene: Scene) -> set[str]:
    """The simulator lets a joint hit its stop or go too fast. A real Panda would halt."""
    rows = []
    with open_simulator("mujoco", scene) as panda:
        settled = 0
        while settled < SETTLING_STEPS:
            setpoint = motion.step(TIME_STEP)
            panda.step(*setpoint)
            error = pose.distance(setpoint.pose, panda.pose)
            rows.append((*error, *panda.joint_positions, *panda.joint_velocities))
            settled += motion.done
        collisions = panda.outcome().collisions
    return failures_in(rows, collisions)


def failures_in(rows: list[tuple[float, ...]], collisions: int) -> set[str]:
    """Each row has the tool's two errors, then the Panda's joints and their speeds."""
    within = Tolerances()
    errors, joints, speeds = np.split(np.array(rows), [2, 9], axis=1)
    failures = {
        "strays": (errors > [within.slow_distance, within.slow_angle]).any(),
        "ends short": (errors[-1] > [within.goal_distance, within.goal_angle]).any(),
        "collision": collisions > 0,
    }
    return {name for name in failures if failures[name]} | joint_failures(joints, speeds)


def joint_failures(joints: np.ndarray, speeds: np.ndarray) -> set[str]:
    arm = example_arm("panda")
    failures = {
        "joint stop": ((joints <= arm.lower) | (joints >= arm.upper)).any(),
        "joint speed": (np.abs(speeds) > arm.max_speeds).any(),
    }
    return {name for name in failures if failures[name]}


def check_joints(plan: Plan, arm: Arm, joints: np.ndarray | None) -> JointPath:
    """The checks of the joints alone, on a plan that has been rolled out."""
    plan = replace(plan, world=replace(plan.world, arm=arm, joints=joints))
    plan = replace(plan, joints=followed_joints(plan))
    if violation := check_reach(plan, plan.world) or check_joint_speeds(plan, plan.world):
        raise violation.error()
    return plan.joints


def checked(plan: Plan, arm: Arm, joints: np.ndarray | None) -> tuple[PoseDmpError | None, float]:
    """The refusal, if any, and the check's CPU time in % of the motion's duration."""
    plan, refusal, seconds = replace(plan, rollout=measure(plan)), None, []
    for _ in range(3):
        began = time.process_time()
        try:
            check_joints(plan, arm, joints)
        except PoseDmpError as error:
            refusal = error
        seconds.append(time.process_time() - began)
    return refusal, 100 * float(np.median(seconds)) / plan.rollout.duration


def judge_on_the_panda(cases: dict[int, Case]) -> None:
    arm = example_arm("panda")
    failures = {seed: failures_in_simulation(Motion(c.plan), c.scene) for seed, c in cases.items()}
    good = [seed for seed in cases if not failures[seed]]
    counts = dict(Counter(name for names in failures.values() for name in sorted(names)))
    print(f"{len(good)} of {len(cases)} motions succeed; of the others: {counts}")
    for start in ("measured", "searched"):
        refusals, costs = {}, []
        for seed, case in cases.items():
            joints = case.scene.posture if start == "measured" else None
            refusals[seed], cost = checked(case.plan, arm, joints)
            costs.append(cost)
            if bool(failures[seed]) != bool(refusals[seed]):
                print(f"    {seed}: {refusals[seed] or f'accepted, but {sorted(failures[seed])}'}")
        missed = [seed for seed in cases if failures[seed] and not refusals[seed]]
        refused = [seed for seed in good if refusals[seed]]
        verdict(f"{start} start: failing motions accepted", len(missed), 0)
        verdict(f"{start} start: good motions refused, %", 100 * len(refused) / len(good), 5)
        verdict(f"{start} start: largest cost, % of the duration", max(costs), 2)
        by_tool = [seed for seed in cases if not failures[seed] - {"joint stop", "joint speed"}]
        print(
            f"        median cost {np.median(costs):.2f}%; {len(refused)} good motions refused, "
            f"{sum(isinstance(refusals[seed], LimitError) for seed in refused)} of them only for "
            f"speed; of {len(by_tool)} whose tool follows, whatever the joints do, "
            f"{sum(bool(refusals[seed]) for seed in by_tool)} refused"
        )


def too_fast_for_a_joint(case: Case, arm: Arm) -> bool:
    try:
        check_joints(case.plan, arm, case.scene.posture)
    except PoseDmpError as error:
        return isinstance(error, LimitError)
    return False


def slow_down_on_the_panda(cases: dict[int, Case]) -> None:
    """The motions refused for a joint's speed, at the scale offered and retimed."""
    arm, runs, failed = example_arm("panda"), Counter(), Counter()
    for seed, case in cases.items():
        if not too_fast_for_a_joint(case, arm):
            continue
        known = {"arm": arm, "start_joints": case.scene.posture}
        ways = {"fit": {"timing": "fit"}, "fastest": {"timing": "fastest"}}
        try:
            case.merged(**known)
        except LimitError as error:
            if error.time_scale is None:
                print(f"    {seed}: {error}")
            else:
                ways["the scale offered"] = {"time_scale": error.time_scale}
        for way, options in ways.items():
            runs[way] += 1
            try:
                failure = failures_in_simulation(case.merged(**known, **options), case.scene)
            except PoseDmpError as refusal:
                failure = {f"refused: {refusal}"}
            if failure:
                failed[way] += 1
                print(f"    {seed} with {way}: {sorted(failure)}")
    for way, total in runs.items():
        verdict(f"too fast for a joint: of {total} with {way}, failing", failed[way], 0)


def compare_kinematics() -> None:
    for name in ARMS:
        arm = example_arm(name)
        joints = np.random.default_rng(0).uniform(-np.pi, np.pi, (1000, len(arm.joint_names)))
        worst = gap(arm.tool_poses(joints), mujoco_poses(name, joints)).max()
        verdict(f"{name}: tool pose against MuJoCo's, m or rad", worst, 1e-9)


def follow_on_six_joints(count: int = 50) -> None:
    """Motions made in joint space, so that the joints which follow them are known."""
    arm, rng = example_arm("ur5"), np.random.default_rng(0)
    errors, refused, costs = [], 0, []
    for _ in range(count):
        start, end = UR5_READY + rng.uniform(-1, 1, (2, 6)) * [2, 0.4, 0.5, 1, 0.8, 2]
        plan = merge([joint_move(arm, start, end, 4.0)]).plan
        path = check_joints(replace(plan, rollout=measure(plan)), arm, start)
        errors.append(np.abs(path.joints[-1] - end).max())
        refusal, cost = checked(plan, arm, None)
        refused += refusal is not None
        costs.append(cost)
    verdict(f"ur5: error of the last joints in {count} motions, rad", max(errors), 0.001)
    verdict("ur5, searched start: motions refused", refused, 0)
    verdict("ur5, searched start: largest cost, % of the duration", max(costs), 2)


def main() -> None:
    compare_kinematics()
    follow_on_six_joints()
    seeds = range(*map(int, sys.argv[1:3])) if sys.argv[1:] else SEEDS
    cases = {seed: random_case(seed) for seed in seeds}
    judge_on_the_panda(cases)
    slow_down_on_the_panda(cases)


if __name__ == "__main__":
    main()
