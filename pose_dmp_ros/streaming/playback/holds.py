"""The path times at which a run stands until it is released, as while a gripper closes.

The plan's attractor rests there, but its spring may not quite. So a hold is played as an end of the
plan, which lets the spring settle on the very pose.
"""

from math import inf

from ...geometry.path import Path
from ...planning.program import Program
from ...planning.rollout.attractor import Attractor
from ...planning.rollout.integrator import Integrator

_ROUNDING = 1e-9  # s


def hold_time(program: Program, index: int) -> float:
    """Just before the hold, so that it counts as part of the step that ends there."""
    return max(program.holds[index] - _ROUNDING, 0.0) if index < len(program.holds) else inf


def cut_at(program: Attractor, time: float) -> Attractor:
    """The attractor up to the first break of its path from `time` on."""
    if time == inf:
        return program
    path, steps = program.path, program.step_at(time) + 1
    pieces = max(int(path.breaks.searchsorted(time)), 1)
    cut = Path(path.breaks[: pieces + 1], path.coefficients[:pieces])
    return Attractor(cut, program.via_times[:steps], program.stiffness[:steps])


def resumed(state: Integrator, program: Attractor, time: float) -> Integrator:
    """The settled spring, with its clock set back to the hold."""
    fresh = Integrator(program, time)
    fresh.pose, fresh.twist, fresh.acceleration = state.pose, state.twist, state.acceleration
    return fresh
