"""The checks against the limits: the workspace, and the six bounds on the pace."""

import numpy as np

from ...faults import Code
from ...world.limits import UNITS
from ...world.world import World
from ..plan import Plan
from ..rollout.measuring import USABLE, slowdown_needed
from .check import Violation


def check_workspace(plan: Plan, world: World) -> Violation | None:
    limits, rollout = world.limits, plan.rollout
    assert rollout
    if limits is None:
        return None
    positions = rollout.poses[:, :3]
    excess = np.maximum(limits.workspace_min - positions, positions - limits.workspace_max)
    if excess.max() <= 0:
        return None
    sample, axis = np.unravel_index(excess.argmax(), excess.shape)
    return Violation(
        Code.LIMIT_EXCEEDED,
        f"{plan.describe(plan.step_at(rollout.times[sample] - 1e-9))} leaves the workspace: "
        f"{'xyz'[axis]} reaches {positions[sample, axis]:.4g} m, outside "
        f"{limits.workspace_min[axis]:.4g} to {limits.workspace_max[axis]:.4g} m",
    )


def check_pace(plan: Plan, world: World) -> Violation | None:
    limits, rollout = world.limits, plan.rollout
    assert rollout
    if limits is None:
        return None
    needed = slowdown_needed(rollout.peaks, limits)
    name = max(needed, key=needed.__getitem__)
    if needed[name] <= 1:
        return None
    value, limit, unit = rollout.peaks[name], getattr(limits, name), UNITS[name]
    share = "" if value > limit else f"{USABLE[list(UNITS).index(name) // 2]:.0%} of "
    return Violation(
        Code.LIMIT_EXCEEDED,
        f"{plan.describe(plan.step_at(rollout.peak_times[name]))}: {name.replace('_', ' ')} "
        f"reaches {value:.3g} {unit}, over {share}the limit of {limit:.3g} {unit}",
        needed[name],
    )
