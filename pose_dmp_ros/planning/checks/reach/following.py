"""Follow poses in joint space, whatever the joints' limits."""

import math

import numpy as np

from ....geometry import pose
from ....geometry.quaternion import Array
from ....world.robot.arm import Arm
from ....world.robot.joint_path import JointPath
from ....world.robot.solver import Solution, Solver

_STRIDE = 0.06  # between samples, in levers and rad
_LONGEST_GAP = 0.04  # s
_MOST_JOINT_STEP = 0.1  # rad; a longer step is halved
_MOST_HALVINGS = 3
# The way over which the elbow settles. By way and not by time, so that timing leaves the joints'
# path as it is.
_ELBOW_LAG = 0.6  # levers and rad


def follow(solver: Solver, times: Array, poses: Array, start: Array, rest: Array) -> JointPath:
    """`start` has to be on the first pose, or next to it."""
    way = way_along(solver.arm, poses)
    kept = _spaced(way / _STRIDE + times / _LONGEST_GAP)
    ahead = [(times[i], poses[i], way[i], 0) for i in kept[::-1]]
    redundant = len(start) > 6
    done = [ahead.pop()]
    solutions = [solver.solve(start, poses[0])]
    while ahead:
        (time, target, far, halvings), before = ahead[-1], done[-1]
        joints = solutions[-1].joints
        share = 1.0 if solver.arm.commanded else -math.expm1((before[2] - far) / _ELBOW_LAG)
        pull = (rest - joints) * share if redundant else None
        solution = solver.solve(joints, target, pull)
        smooth = solution.reached and np.abs(solution.joints - joints).max() <= _MOST_JOINT_STEP
        if not smooth and halvings < _MOST_HALVINGS:
            between = pose.moved(before[1], pose.difference(target, before[1]) / 2)
            ahead[-1] = (time, target, far, halvings + 1)
            ahead.append(((before[0] + time) / 2, between, (before[2] + far) / 2, halvings + 1))
        elif solution.reached:
            done.append(ahead.pop())
            solutions.append(solution)
        else:
            break
    all_times, all_poses, *_ = zip(*done, *ahead[::-1], strict=True)
    path, _, jacobians = zip(*solutions, strict=True)
    _, gains, directions = np.linalg.svd(np.array(jacobians))
    return JointPath(
        solver.arm,
        rest,
        times=np.array(all_times),
        poses=np.array(all_poses),
        joints=np.array(path),
        dexterity=gains[:, -1],
        elbow_parts=np.linalg.norm(directions[:, 6:], axis=1),
    )


def way_along(arm: Arm, poses: Array) -> Array:
    """From the first pose to each, in levers and rad."""
    sizes = pose.sizes(pose.difference(poses[1:], poses[:-1]))
    return np.append(0.0, np.cumsum(np.hypot(sizes[:, 0] / arm.lever, sizes[:, 1])))


def rest_posture(solver: Solver, start: Solution) -> Array:
    """The posture nearest to the middle of the ranges that holds the elbow where it starts."""
    arm = solver.arm
    # A joint that can go all the way round has no middle to speak of.
    middle = np.where(arm.turns & (arm.upper - arm.lower > math.tau), start.joints, arm.middle)
    spare = np.linalg.svd(start.jacobian)[2][6:]
    return middle + spare.T @ (spare @ (start.joints - middle))


def _spaced(progress: Array) -> list[int]:
    """The first and the last index, and others about 1 apart in progress."""
    marks = np.linspace(progress[0], progress[-1], math.ceil(progress[-1] - progress[0]) + 1)
    indices = np.interp(marks, progress, np.arange(len(progress)))
    return np.unique(indices.round().astype(int)).tolist()
