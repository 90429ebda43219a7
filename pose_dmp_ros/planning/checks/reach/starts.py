"""The joints from which a motion starts: given ones, or found by search."""

import math
from collections.abc import Iterator
from itertools import islice

import numpy as np
from numpy.typing import ArrayLike

from ....errors import PoseDmpError
from ....geometry import pose
from ....geometry.quaternion import Array
from ....world.robot.arm import Arm
from ....world.robot.solver import Solution, Solver
from .following import follow, rest_posture

_PAST_LIMIT = 0.05  # rad or m by which a measured joint may be outside its range
_INSIDE = 0.03  # rad; a start that is searched for keeps this far from the limits
_GUESSES = 32
_GUESSES_WITH_AN_ELBOW = 3  # while any of them succeeds
_SETTLING_STEPS = 12


def checked_joints(arm: Arm, values: ArrayLike) -> Array:
    name = f"start_joints ({', '.join(arm.joint_names)})"
    joints = pose.checked_numbers(name, values, len(arm.joint_names))
    for i in np.flatnonzero(np.maximum(arm.lower - joints, joints - arm.upper) > _PAST_LIMIT):
        advice = "; give radians, not degrees" * bool(arm.turns[i] and abs(joints[i]) > math.tau)
        raise PoseDmpError(
            f"{arm.joint_names[i]} starts at {joints[i]:.4g}, outside its limits of "
            f"{arm.lower[i]:.4g} to {arm.upper[i]:.4g} {arm.unit(i)}{advice}"
        )
    return joints


def walked_to(solver: Solver, joints: Array, goal: Array) -> Solution:
    """Where the arm is once its tool has gone straight to a pose, or as far as it can."""
    here = solver.arm.tool_poses(joints)
    shares = np.linspace(0.0, 1.0, 100)
    line = pose.moved(here, shares[:, None] * pose.difference(goal, here))
    rest = rest_posture(solver, solver.solve(joints, here))
    return solver.solve(follow(solver, 1e-3 * shares, line, joints, rest).joints[-1], goal)


def searched_starts(solver: Solver, at: Array) -> Iterator[Solution]:
    """Distinct postures for a pose within the limits, each found only when it is asked for.

    With a spare joint there is one, nearest to the middle of the ranges, to which it is drawn.
    """
    arm = solver.arm
    inside = np.minimum(
        _INSIDE * np.where(arm.turns, 1.0, arm.lever), (arm.highest - arm.lowest) / 4
    )
    bounds = (arm.lowest + inside, arm.highest - inside)
    redundant = len(arm.joint_names) > 6
    found: list[Solution] = []
    for count, guess in enumerate(_guesses(arm), 1):
        solution = solver.solve(guess, at, iterations=25, bounds=bounds)
        if solution.reached:
            solution = solver.solve(nearest_turn(arm, solution.joints), at, bounds=bounds)
        if solution.reached and redundant:
            solution = _settled(solver, solution, at, bounds)
        if solution.reached and all(_apart(solution, other) for other in found):
            found.append(solution)
            if not redundant:
                yield solution
        if redundant and found and count >= _GUESSES_WITH_AN_ELBOW:
            yield min(found, key=lambda each: math.dist(each.joints, arm.middle))
            return


def nearest_miss(solver: Solver, at: Array) -> Solution:
    """For a pose without a start: the posture that comes nearest, whatever the joints' limits."""
    arm, tries = solver.arm, []
    for guess in islice(_guesses(arm), 4):
        joints = solver.approach(solver.solve(guess, at, iterations=15).joints, at, 40).joints
        tries.append(solver.solve(nearest_turn(arm, joints), at, iterations=0))
    if reaching := [each for each in tries if each.reached]:
        return min(reaching, key=lambda each: np.abs(each.joints - arm.middle).max())
    return min(tries, key=lambda each: each.gap[0] + each.gap[1])


def nearest_turn(arm: Arm, joints: Array) -> Array:
    """The same angles, each within half a turn of the middle of its range."""
    return joints - arm.turns * math.tau * np.round((joints - arm.middle) / math.tau)


def _guesses(arm: Arm) -> Iterator[Array]:
    yield arm.middle
    rng, half = np.random.default_rng(0), np.minimum((arm.upper - arm.lower) / 2, math.pi)
    for count in range(1, _GUESSES):
        yield arm.middle + min(count / 4, 1.0) * rng.uniform(-half, half)


def _settled(solver: Solver, start: Solution, at: Array, bounds: tuple[Array, Array]) -> Solution:
    for _ in range(_SETTLING_STEPS):
        pull = 0.5 * (solver.arm.middle - start.joints)
        moved = solver.solve(start.joints, at, pull, bounds=bounds)
        if not moved.reached or math.dist(moved.joints, start.joints) < 0.005:
            break
        start = moved
    return start


def _apart(a: Solution, b: Solution) -> bool:
    return math.dist(a.joints, b.joints) > 0.05
