"""The path times at which a run stands until it is released, as while a gripper closes.

The plan's attractor rests there, but its spring may not quite. So a hold is played as an end of the
plan, which lets the spring settle on the very pose.
"""

from math import inf

from ...geometry.path import Path
from ...planning.plan import Plan
from ...planning.rollout.integrator import Integrator

_ROUNDING = 1e-9  # s


def hold_time(plan: Plan, index: int) -> float:
    """Just before the hold, so that it counts as part of the step that ends there."""
    return max(plan.holds[index] - _ROUNDING, 0.0) if index < len(plan.holds) else inf


def cut_at(plan: Plan, time: float) -> Plan:
    """The plan up to the first break of its path from `time` on."""
    if time == inf:
        return plan
    path, steps = plan.path, plan.step_at(time) + 1
    pieces = max(int(path.breaks.searchsorted(time)), 1)
    return Plan(
        plan.names[:steps],
        plan.goals[:steps],
        plan.via_times[:steps],
        plan.stiffness[:steps],
        Path(path.breaks[: pieces + 1], path.coefficients[:pieces]),
    )


def resumed(state: Integrator, plan: Plan, time: float) -> Integrator:
    """The settled spring, with its clock set back to the hold."""
    fresh = Integrator(plan, time)
    fresh.pose, fresh.twist, fresh.acceleration = state.pose, state.twist, state.acceleration
    return fresh
