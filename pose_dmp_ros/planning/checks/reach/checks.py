"""Refuse a plan that the arm cannot follow, and tell the retiming how fast its joints allow."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from ....faults import Code, Fault, describe_gap
from ....geometry import pose
from ....geometry.path import Path
from ....geometry.quaternion import Array
from ....world.limits import JOINT_RATES
from ....world.robot.arm import Arm
from ....world.robot.commanded_path import USABLE, CommandedPath
from ....world.robot.joint_path import JointPath
from ....world.robot.postures import steady_rest
from ....world.robot.solver import Solution, Solver
from ....world.world import World
from ...plan import Plan
from ...timing.joint_bounds import JointBounds
from ..check import Violation
from .causes import describe_bad_start, describe_failure, describe_far_start, first_failure, where
from .commanding import commanded, recommanded
from .following import follow, rest_posture
from .revision import revised
from .starts import checked_joints, nearest_miss, nearest_turn, searched_starts, walked_to

_MOST_START_GAP = (0.06, 0.5)  # m, rad; a compliant arm hangs below its setpoint
_CAPPED_STRAIN = 0.95  # the rest covers the retimed plan's other samples


def followed_joints(plan: Plan) -> JointPath | None:
    """Along the plan's roll-out, whatever their limits; or a Fault if the arm cannot start."""
    arm, rollout, duration = plan.world.arm, plan.rollout, plan.path.duration
    if arm is None:
        return None
    assert rollout
    solver = Solver(arm)
    if arm.commanded:
        return _commanded_joints(solver, plan)
    if plan.joints:  # of before a live change
        return replace(revised(solver, plan.joints, rollout, duration), path_duration=duration)
    if plan.world.joints is None:
        return replace(_searched_or_refused(solver, plan), path_duration=duration)
    start = _start_or_refusal(solver, plan)
    return replace(_path_from(solver, rollout.times, rollout.poses, start), path_duration=duration)


def _searched_or_refused(solver: Solver, plan: Plan) -> JointPath:
    assert plan.rollout
    times, poses = plan.rollout.times, plan.rollout.poses
    if (path := _searched_path(solver, times, poses)) is None:
        cause = describe_bad_start(plan, solver.arm, nearest_miss(solver, poses[0]))
        raise Fault(Code.UNREACHABLE, cause)
    return path


def _start_or_refusal(solver: Solver, plan: Plan) -> Solution:
    assert plan.rollout and plan.world.joints is not None
    arm, first = solver.arm, plan.rollout.poses[0]
    start = walked_to(solver, _near(arm, checked_joints(arm, plan.world.joints), first), first)
    if not start.reached:
        nearest = solver.approach(start.joints, first, 60)
        raise Fault(Code.UNREACHABLE, describe_far_start(plan, nearest))
    return start


def _commanded_joints(solver: Solver, plan: Plan) -> JointPath:
    assert plan.rollout
    if isinstance(plan.joints, CommandedPath):  # of before a live change
        first, last = plan.rollout.times[[0, -1]].tolist()
        return recommanded(solver, plan.joints, plan.path, max(first, plan.reached), last)
    if plan.world.joints is None:
        guide = _searched_or_refused(solver, plan)
        return commanded(solver, plan.path, guide.joints[0], guide.rest)
    start, joints = _start_or_refusal(solver, plan), np.array(plan.world.joints, dtype=float)
    return commanded(solver, plan.path, start.joints, _rest_at(solver, joints))


def _rest_at(solver: Solver, joints: Array) -> Array:
    rest = rest_posture(solver, solver.solve(joints, solver.arm.tool_poses(joints), iterations=0))
    return steady_rest(solver.arm, joints, rest) if len(joints) > 6 else rest


def check_reach(plan: Plan, world: World) -> Violation | None:
    path = plan.joints
    if path is None or (failure := first_failure(path)) is None:
        return None
    cause = describe_failure(plan, Solver(path.arm), path, failure)
    if world.joints is None:
        joints = " ".join(f"{value:.2f}" for value in path.joints[0].round(2) + 0.0)
        cause += f" (assuming the start joints {joints})"
    return Violation(Code.UNREACHABLE, cause)


def check_joint_speeds(plan: Plan, _world: World) -> Violation | None:
    path = plan.joints
    if path is None or (strain := path.strain()).max() <= 1:
        return None
    if isinstance(path, CommandedPath):
        return _too_brisk(plan, path)
    sample, arm = int(strain.max(axis=1).argmax()), path.arm
    speeds, limits = path.speeds()[sample], path.speed_limits()[sample]
    joint = int(np.argmax(speeds / limits))
    speed, limit, unit = speeds[joint], limits[joint], f"{arm.unit(joint)}/s"
    usable = "" if speed > limit else f"the usable {speed / limit / strain.max():.0%} of "
    return Violation(
        Code.LIMIT_EXCEEDED,
        f"{where(plan, path.times[sample])}: {arm.joint_names[joint]} reaches {speed:.3g} "
        f"{unit}, over {usable}its limit of {limit:.3g} {unit}"
        + " this near its stop"
        * bool(limit < arm.max_speeds[joint]),
        float(strain.max()),
    )


def _too_brisk(plan: Plan, path: CommandedPath) -> Violation:
    strains = path.strains()
    order, piece, joint = map(int, np.unravel_index(strains.argmax(), strains.shape))
    value, limit = path.peaks[order, piece, joint], path.arm.bounds[order, joint]
    limit = limit if order else path.speed_limits()[piece, joint]
    unit = f"{path.arm.unit(joint)}/s{('', '^2', '^3')[order]}"
    share = "" if value > limit else f"{USABLE[order]:.0%} of "
    return Violation(
        Code.LIMIT_EXCEEDED,
        f"{where(plan, path.times[piece])}: {path.arm.joint_names[joint]} reaches {value:.3g} "
        f"{unit}, over {share}its limit of {limit:.3g} {unit} (limits.{JOINT_RATES[order]})",
        float(strains.max()),
    )


def speed_cap(arm: Arm, start_joints: ArrayLike | None = None) -> Callable[[Array, Array], Array]:
    """For times and poses, the most that those times may advance per second at each."""
    joints = None if start_joints is None else checked_joints(arm, start_joints)

    def rough_path(solver: Solver, times: Array, poses: Array) -> JointPath | None:
        if joints is None:
            return _searched_path(solver, times, poses)
        start = walked_to(solver, joints, poses[0])
        if arm.commanded:
            return follow(solver, times, poses, start.joints, _rest_at(solver, joints))
        return _path_from(solver, times, poses, start)

    def exact_path(path: Path) -> JointPath | None:
        solver, times = Solver(arm), path.grid(2) if joints is None else path.breaks[:2]
        guide = rough_path(solver, times, path.poses(times))
        return guide and commanded(solver, path, guide.joints[0], guide.rest)

    def cap(times: Array, poses: Array) -> Array:
        path = rough_path(Solver(arm), times, poses)
        if path is None or first_failure(path) is not None:
            return np.full(len(times), np.inf)  # no timing helps, and the check will say why
        strain = np.interp(times, (path.times[1:] + path.times[:-1]) / 2, path.strain().max(axis=1))
        with np.errstate(divide="ignore"):
            return _CAPPED_STRAIN / strain

    return JointBounds(cap, exact_path) if arm.commanded else cap


def _near(arm: Arm, joints: Array, first: Array) -> Array:
    gap = pose.distance(arm.tool_poses(joints).tolist(), first.tolist())
    if gap[0] > _MOST_START_GAP[0] or gap[1] > _MOST_START_GAP[1]:
        raise Fault(
            Code.UNREACHABLE,
            f"at the start joints, {arm.tip!r} is {describe_gap(*gap)} from where the motion "
            f"starts. Check the joints, that the tip is the link which the controller moves, "
            f"and that the poses are in {arm.base!r}",
        )
    return joints


def _path_from(solver: Solver, times: Array, poses: Array, start: Solution) -> JointPath:
    return follow(solver, times, poses, start.joints, rest_posture(solver, start))


def _searched_path(solver: Solver, times: Array, poses: Array) -> JointPath | None:
    """From the first start that works, or else from the one that gets farthest."""
    arm, failed = solver.arm, []
    for start in searched_starts(solver, poses[0]):
        path = _path_from(solver, times, poses, start)
        # A joint with more than a turn of range may as well start a turn further back.
        centre = (path.joints.min(axis=0) + path.joints.max(axis=0)) / 2
        wound = start.joints + nearest_turn(arm, centre) - centre
        allowed = (arm.lowest < wound) & (wound < arm.highest) & np.isfinite(arm.lower)
        other = solver.solve(np.where(allowed, wound, start.joints), poses[0], iterations=0)
        if other.reached and math.dist(other.joints, start.joints) > 1:
            path = _path_from(solver, times, poses, other)
        sample = first_failure(path)
        if sample is None:
            return path
        failed.append((round(path.times[sample], 1), path))
    return max(failed, key=lambda each: each[0])[1] if failed else None
