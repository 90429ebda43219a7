"""A goal's feedback and result as messages."""

from math import nan
from typing import TypeAlias

import numpy as np
from rclpy.serialization import deserialize_message
from trajectory_msgs.msg import JointTrajectory

from ...action import ExecuteSequence
from ...executive.commands import Feedback
from ...executive.goals.outcome import Outcome
from ...faults import Code
from ...msg import BindingLimit, Peaks
from ...planning.plan import Plan
from ..common.messages.conversions import floats, msg_from_pose
from ..common.messages.joint_commands import write_trajectory
from ..common.messages.wire import SECOND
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
            if planned.plan.joint_curve:
                result.joint_trajectory = _joint_trajectory(planned.plan)
    return result


def _joint_trajectory(plan: Plan) -> JointTrajectory:
    """A controller's quintics between its points are the planned curve. Waits take their time."""
    curve, arm = plan.joint_curve, plan.world.arm
    assert curve and arm
    times, points = curve.breaks, curve.states(curve.breaks)
    for step, seconds in reversed(plan.waits):
        at = int(times.searchsorted(plan.via_times[step] - 1e-7))
        times = np.concatenate([times[: at + 1], times[at:] + seconds])
        points = np.concatenate([points[: at + 1], points[at:]])
    points[-1, 1:] = 0.0  # a controller refuses the least speed at the end
    data = write_trajectory(0, arm.joint_names, np.round(SECOND * times).astype(int), points)
    return deserialize_message(data, JointTrajectory)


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
