"""Where a joint path fails, and the words for why."""

import numpy as np

from ....faults import describe_gap
from ....geometry.quaternion import Array
from ....world.robot.arm import Arm
from ....world.robot.joint_path import JointPath
from ....world.robot.solver import MOST_MISS, Solution, Solver
from ...plan import Plan

_STRIDE = 3  # samples between two looks at how far out of reach the poses are
_MOST_LOOKS = 100


def first_failure(path: JointPath) -> int | None:
    """The first sample that the arm cannot be trusted to reach."""
    failing = np.flatnonzero(path.singular() | path.past_margins().any(axis=1))
    if len(failing):
        return int(failing[0])
    return None if path.complete else len(path.joints) - 1


def describe_failure(plan: Plan, solver: Solver, path: JointPath, sample: int) -> str:
    time = float(path.times[sample])
    at_limit = np.flatnonzero(path.past_margins()[sample])
    lost = float(path.times[len(path.joints) - 1])
    # On the way out of reach, the arm first stretches, and may meet a limit.
    on_the_way_out = plan.step_at(time) == plan.step_at(lost) or path.singular()[sample:].all()
    if not path.complete and on_the_way_out:
        worst, nearest = _farthest(solver, path)
        if not nearest.reached:
            step = plan.step_at(worst - 1e-9)
            later = f", in {plan.describe(step)}" * (step != plan.step_at(lost - 1e-9))
            return (
                f"{where(plan, lost)}: the tool leaves the arm's reach, and is "
                f"{_describe_miss(nearest)} at {worst:.2f} s{later}"
            )
    if len(at_limit) and not path.singular()[sample]:
        return f"{where(plan, time)}: {_describe_limit(path, sample, int(at_limit[0]))}"
    # Next to a singularity, the joints that line up move the most.
    jacobian = solver.solve(path.joints[sample], path.poses[sample], iterations=0).jacobian
    weakest = np.abs(np.linalg.svd(jacobian, full_matrices=False)[2][-1])
    names = np.array(path.arm.joint_names)[weakest > 0.6 * weakest.max()]
    return (
        f"{where(plan, time)}: the arm meets a singularity, where a small move of the tool "
        f"needs a large one of {', '.join(names)}"
    )


def describe_bad_start(plan: Plan, arm: Arm, nearest: Solution) -> str:
    if not nearest.reached:
        return describe_far_start(plan, nearest)
    joints = nearest.joints
    joint = int(np.argmax(np.maximum(arm.lowest - joints, joints - arm.highest)))
    return (
        f"{where(plan, 0.0)}: no posture was found for the start within the joints' limits; "
        f"in the nearest, {arm.joint_names[joint]} is at {joints[joint]:.3f} {arm.unit(joint)}, "
        f"and its limit is {_nearer_limit(arm, joint, joints):.3f}"
    )


def describe_far_start(plan: Plan, nearest: Solution) -> str:
    return f"{where(plan, 0.0)}: the start is out of the arm's reach, {_describe_miss(nearest)}"


def _describe_miss(nearest: Solution) -> str:
    metres, radians = nearest.gap
    if radians <= 5 * MOST_MISS[1] and metres > MOST_MISS[0]:
        return f"{metres:.3f} m too far"
    return f"{describe_gap(metres, radians)} from its nearest pose"


def where(plan: Plan, time: float) -> str:
    step = plan.describe(plan.step_at(time - 1e-9))
    approach = "the approach to " if time < plan.approach_time else ""
    return f"{approach}{step} at {time:.2f} s"


def _describe_limit(path: JointPath, sample: int, joint: int) -> str:
    arm, values = path.arm, path.joints[sample:, joint]
    limit, unit = _nearer_limit(arm, joint, path.joints[sample]), arm.unit(joint)
    outwards = 1.0 if limit == arm.highest[joint] else -1.0
    farthest = outwards * (outwards * values).max()
    name, margin = arm.joint_names[joint], path.margins()[sample, joint]
    if outwards * (farthest - limit) >= 0:
        return f"{name} meets its limit of {limit:.3f} {unit}; the motion needs {farthest:.3f}"
    return (
        f"{name} comes within {abs(limit - farthest):.3f} {unit} of its limit of {limit:.3f}; "
        f"the margin there is {margin:.3f}"
    )


def _nearer_limit(arm: Arm, joint: int, joints: Array) -> float:
    return float(
        min(arm.lowest[joint], arm.highest[joint], key=lambda end: abs(end - joints[joint]))
    )


def _farthest(solver: Solver, path: JointPath) -> tuple[float, Solution]:
    """When the poses are farthest out before they come back, and how near the tool gets then."""
    last = len(path.times) - 1
    samples = [*range(len(path.joints), last, _STRIDE), last][:_MOST_LOOKS]
    joints, looks = path.joints[-1], []
    for sample in samples:
        nearest = solver.approach(joints, path.poses[sample], 4)
        joints = nearest.joints
        looks.append((round(sum(nearest.gap), 3), sample, joints))
        if nearest.reached and len(looks) > 1:
            break
    _, sample, joints = max(looks, key=lambda look: look[0])
    return float(path.times[sample]), solver.approach(joints, path.poses[sample], 60)
