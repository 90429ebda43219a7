"""Exact inverse kinematics for many poses at once, for an arm whose joints are commanded.

With a spare joint, it is the posture nearest to a resting one. So the joints are a smooth function
of the pose alone: no timing changes them, and a motion that comes back finds them as they were.
"""

import numpy as np

from ...geometry.pose import matrix_of
from ...geometry.quaternion import Array, norm
from .arm import Arm

_MOST_ITERATIONS = 20
_LAST_STEP = 1e-8  # rad; what it leaves is of the order of its square
_LONGEST_STEP = 0.3  # rad
_DAMPING = 1e-13
_UNSTEADY = 0.7  # of the curvature at which the nearest posture is no longer the only one


def exact_postures(arm: Arm, guesses: Array, poses: Array, rest: Array) -> Array:
    """By Newton's method. Where that does not settle, the joints are NaN."""
    joints, tips, linkage = guesses.copy(), matrix_of(poses), arm.linkage
    weights, rows = np.repeat([1 / arm.lever, 1.0], 3), np.arange(len(joints))
    for _ in range(_MOST_ITERATIONS):
        frames = linkage.frames(joints[rows])
        misses = linkage.tip_errors(frames, tips[rows]) * weights
        jacobians = linkage.tip_jacobians(frames) * weights[:, None]
        if len(rest) > 6:
            steps = _towards_rest(jacobians, misses, joints[rows] - rest)
        else:
            steps = _least_squares(jacobians, misses)
        sizes = norm(steps)
        joints[rows] += steps / np.maximum(sizes / _LONGEST_STEP, 1.0)[:, None]
        if not len(rows := rows[sizes > _LAST_STEP]):
            break
    joints[rows] = np.nan
    return joints


def steady_rest(arm: Arm, joints: Array, rest: Array) -> Array:
    """This rest, or one nearer to the joints if they could slip from it to another elbow."""
    twists = arm.linkage.tip_jacobians(arm.linkage.frames(joints[None])).swapaxes(1, 2)
    curvature = _curvatures(twists, _least_squares(twists, (joints - rest)[None]))[0]
    spare = np.linalg.svd(twists[0].T)[2][6:]
    most = np.abs(np.linalg.eigvalsh(spare @ curvature @ spare.T)).max()
    return rest if most < _UNSTEADY else joints + (rest - joints) * _UNSTEADY / (2 * most)


def _least_squares(matrices: Array, sides: Array) -> Array:
    across = matrices.swapaxes(1, 2)
    squares = across @ matrices + _DAMPING * np.eye(matrices.shape[2])
    return np.linalg.solve(squares, across @ sides[..., None])[..., 0]


def _towards_rest(jacobians: Array, misses: Array, offsets: Array) -> Array:
    """The step to where the tool is on its pose, and no move of the elbow gets nearer to rest."""
    count, across = offsets.shape[1], jacobians.swapaxes(1, 2)
    system = np.zeros((len(offsets), count + 6, count + 6))
    system[:, :count, :count] = np.eye(count) - _curvatures(across, _least_squares(across, offsets))
    system[:, :count, count:], system[:, count:, :count] = -across, jacobians
    system[:, count:, count:] = _DAMPING * np.eye(6)
    return np.linalg.solve(system, np.hstack([-offsets, misses])[..., None])[:, :count, 0]


def _curvatures(twists: Array, wrenches: Array) -> Array:
    """How the torque of a wrench on each joint (rows) changes as each joint (columns) moves."""
    shifts, turns = twists[..., :3], twists[..., 3:]
    by_force = np.cross(shifts, wrenches[:, None, :3]) @ turns.swapaxes(1, 2)
    by_torque = np.cross(turns, wrenches[:, None, 3:]) @ turns.swapaxes(1, 2)
    return np.tril(by_force + by_torque, -1) + np.triu(by_force.swapaxes(1, 2))
