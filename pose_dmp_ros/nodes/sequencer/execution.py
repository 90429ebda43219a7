"""A plan while the merger runs it: watch it, stop it, move its goals."""

import threading
from collections.abc import Callable

from ...action import ExecuteSequence
from ...errors import PoseDmpError
from ...faults import Code, Fault
from ...geometry.quaternion import Array
from ...msg import InternalStatus
from ...planning.figures import Figures
from ...planning.goal_move import move_goal
from ...planning.plan import Plan
from ..common.conversions import msg_from_pose
from .merger_link import ArmState, MergerLink

_BEAT = 0.04  # s
_MOST_SILENCE = 1.0  # s
_NOTICES = (0.15, 0.5, 1.5)  # s ahead of the motion; a change has to be there before it applies


class Execution:
    def __init__(self, merger: MergerLink, plan: Plan, figures: Figures, arm: ArmState) -> None:
        self._merger, self._plan, self._limits = merger, plan, arm.limits
        self.frame = arm.frame
        self.peaks = figures.peaks
        self._revising = threading.Lock()
        self._over = False

    def watch(
        self,
        reason_to_stop: Callable[[], Fault | None],
        give_feedback: Callable[[ExecuteSequence.Feedback], None],
    ) -> None:
        """Returns once the run has succeeded, and raises a Fault once it has ended otherwise."""
        merger, stopped = self._merger, False
        try:
            while not merger.status.ended:
                # Sent from here, so that the merger also brakes if this thread fails.
                merger.beat()
                if not stopped and (reason := reason_to_stop()):
                    merger.stop(reason)
                    stopped = True
                if merger.await_news(_BEAT) and merger.status.setpoint:
                    give_feedback(self._feedback(merger.status))
                elif merger.silence > _MOST_SILENCE and not merger.await_news(5 * _BEAT):
                    raise Fault(Code.NODE_LOST, "the merger fell silent during the motion")
            if merger.status.error_code:
                raise Fault(merger.status.error_code, merger.status.error_msg)
        finally:
            with self._revising:
                self._over = True

    def move_goal(self, step: int, goal: Array) -> Plan:
        merger = self._merger
        with self._revising:
            for notice in _NOTICES:
                if self._over:
                    raise PoseDmpError("too late: the sequence has ended")
                time = merger.status.path_time + merger.silence + notice
                plan, figures = move_goal(self._plan, step, goal, time, self._limits)
                try:
                    merger.revise(plan, figures.peaks, time)
                    break
                except Fault as fault:
                    if fault.code != Code.INVALID_GOAL or notice == _NOTICES[-1]:
                        raise
            self._plan = plan
            self.peaks = {name: max(peak, figures.peaks[name]) for name, peak in self.peaks.items()}
            return plan

    def _feedback(self, status: InternalStatus) -> ExecuteSequence.Feedback:
        plan = self._plan
        step = plan.step_at(status.path_time)
        return ExecuteSequence.Feedback(
            step=step,
            primitive_id=plan.names[step],
            progress=min(status.path_time / plan.path.duration, 1.0),
            setpoint=msg_from_pose(status.setpoint),
            position_error=status.position_error,
            orientation_error=status.orientation_error,
            speed_scale=status.speed_scale,
        )
