"""The figures in a goal's result."""

from typing import TypeAlias

from ...action import ExecuteSequence
from ...msg import BindingLimit, InternalStatus, Peaks
from ...planning.plan import Plan
from ...planning.timing import binding_limits
from ..common.messages.conversions import floats

Result: TypeAlias = ExecuteSequence.Result

_FOLLOWING = (
    "lag",
    "angular_lag",
    "rms_position_error",
    "max_position_error",
    "rms_orientation_error",
    "max_orientation_error",
)


def write_planned(plan: Plan, result: Result) -> None:
    figures, limits = plan.rollout, plan.world.planning_limits
    assert figures
    metres, radians = figures.via_errors(plan.via_times, plan.goals).T
    result.via_position_errors = floats(metres)
    result.via_orientation_errors = floats(radians)
    result.peaks = Peaks(**figures.peaks)
    result.binding_limits = [BindingLimit(**b._asdict()) for b in binding_limits(figures, limits)]


def write_run(status: InternalStatus, peaks: dict[str, float], result: Result) -> None:
    result.duration, result.peaks = status.elapsed, Peaks(**peaks)
    for name, value in zip(_FOLLOWING, status.following, strict=False):
        setattr(result, name, value)
