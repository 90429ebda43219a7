"""The joints at which a simulated arm starts, if the cell does not give them."""

from collections.abc import Iterator

import numpy as np

from ...errors import PoseDmpError
from ...geometry.quaternion import Array
from ...planning.checks.reach.starts import nearest_turn
from ...world.cell import Robot
from ...world.robot.solver import Solver
from ..markup import numbers
from .links import Chain

_INSIDE = 0.02  # rad or m; a start nearer to a joint limit counts as out of reach
_GUESSES = 40


def joints_for(robot: Robot, chain: Chain, pose: Array) -> Array:
    """Near the cell's posture. Without one, with the links high and drawn in, clear of a table."""
    found = []
    for number, joints in _solutions(robot, pose):
        if number == 0 and robot.posture is not None:
            return joints
        found.append(joints)
    if not found:
        raise PoseDmpError(
            f"the simulated arm cannot reach the start pose {numbers(pose.round(3))} "
            f"(x y z qx qy qz qw, in metres from {robot.arm.base}); "
            "a cell's `joints` can start it elsewhere"
        )

    def cost(joints: Array) -> float:
        if robot.posture is not None:
            return float(np.linalg.norm(joints - robot.posture))
        spread = sum(np.hypot(*at[:2]) - at[2] for at in chain.poses_at(joints)) / robot.arm.lever
        return float(np.linalg.norm(joints - robot.arm.middle) + 3 * spread)

    return min(found, key=cost)


def _solutions(robot: Robot, pose: Array) -> Iterator[tuple[int, Array]]:
    arm, solver = robot.arm, Solver(robot.arm)
    bounds = arm.lower + _INSIDE, arm.upper - _INSIDE
    rest = arm.middle if robot.posture is None else robot.posture
    # The first guess faces the pose, if the first joint turns about the vertical.
    facing, (x, y, *_) = rest.copy(), arm.tool_poses(rest)
    facing[0] += arm.turns[0] * np.angle(complex(*pose[:2]) * complex(x, -y))
    half = np.minimum((arm.upper - arm.lower) / 2, np.pi)
    others = arm.middle + np.random.default_rng(0).uniform(-half, half, (_GUESSES, len(rest)))
    for number, guess in enumerate([facing, *others]):
        solution = solver.solve(np.clip(guess, *bounds), pose, iterations=30, bounds=bounds)
        if solution.reached:
            joints = solution.joints if number == 0 else nearest_turn(arm, solution.joints)
            # First a spare joint settles, then the pose is made exact.
            for pull in [0.3] * 20 * (len(rest) > 6) + [0.0] * 3:
                solution = solver.solve(joints, pose, pull * (rest - joints), bounds=bounds)
                joints = solution.joints
            if solution.reached and (len(rest) < 6 or max(solution.gap) < 1e-6):
                yield number, joints
