"""A goal's feedback and result as messages."""

from math import nan
from typing import TypeAlias

from ...action import ExecuteSequence
from ...executive.commands import Feedback
from ...executive.goals.outcome import Outcome
from ...faults import Code
from ...msg import BindingLimit, Peaks
from ..common.messages.conversions import floats, msg_from_pose
from .preview import path_of

Result: TypeAlias = ExecuteSequence.Result

_FORCES = ("mean_force", "peak_force")
_FOLLOWING = (
    "lag",
    "angular_lag",
    "rms_position_error",
    "max_position_error",
    "rms_orientation_error",
    "max_orientation_error",
)


def result_of(outcome: Outcome, plan_only: bool) -> Result:
    result = Result(
        error_code=int(outcome.code),
        error_msg=outcome.message.encode(errors="replace").decode(),
        duration=float(outcome.duration),
        peaks=Peaks(**outcome.peaks),
        suggested_time_scale=getattr(outcome.error, "time_scale", None) or 0.0,
        **dict(zip(_FOLLOWING, map(float, outcome.following), strict=False)),
        **dict(zip(_FORCES, map(float, outcome.forces or (nan, nan)), strict=True)),
    )
    if planned := outcome.planned:
        result.via_position_errors, result.via_orientation_errors = map(
            floats, planned.via_errors.T
        )
        result.binding_limits = [BindingLimit(**each._asdict()) for each in planned.bindings]
        if plan_only and outcome.code == Code.SUCCESS:
            result.path = path_of(planned.plan, outcome.frame)
    return result


def msg_from_feedback(feedback: Feedback) -> ExecuteSequence.Feedback:
    status, step = feedback.status, feedback.step
    return ExecuteSequence.Feedback(
        step=feedback.index,
        primitive_id=step.name,
        progress=float(feedback.progress),
        setpoint=msg_from_pose(status.setpoint),
        position_error=float(status.errors[0]),
        orientation_error=float(status.errors[1]),
        speed_scale=float(status.speed_scale),
        waiting_for_gripper=feedback.waiting_for_gripper,
        round=[index for index, _ in step.rounds],
        rounds=[count for _, count in step.rounds],
        retry=feedback.retry,
    )
