"""A plan while the merger runs it: watch it, stop it, move its goals."""

import threading
import time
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
from ..common.plan_messages import command_from_plan
from .merger_link import ArmState, MergerLink

_POLL = 0.005  # s; a cancel waits this long at most
_BEAT = 0.04  # s
_LAST_CHANCE = 1.0  # s without a heartbeat, in which a merger that we cannot hear has braked
_NOTICES = (0.15, 0.5, 1.5)  # s ahead of the motion; a change has to be there before it applies


class Execution:
    def __init__(self, merger: MergerLink, plan: Plan, figures: Figures, arm: ArmState) -> None:
        self._merger, self._plan, self._limits = merger, plan, arm.limits
        self.frame, self._longest_silence = arm.frame, arm.longest_silence
        self.peaks = figures.peaks
        self._revising = threading.Lock()
        self._over = False

    def watch(
        self,
        reason_to_stop: Callable[[], Fault | None],
        give_feedback: Callable[[ExecuteSequence.Feedback], None],
    ) -> None:
        """Returns once the run has succeeded, and raises a Fault once it has ended otherwise."""
        merger = self._merger
        try:
            self._follow(reason_to_stop, give_feedback)
            if merger.status.error_code:
                raise Fault(merger.status.error_code, merger.status.error_msg)
        finally:
            with self._revising:
                self._over = True

    def _follow(
        self,
        reason_to_stop: Callable[[], Fault | None],
        give_feedback: Callable[[ExecuteSequence.Feedback], None],
    ) -> None:
        merger, reason, next_beat, unheard = self._merger, None, 0.0, 0.0
        while not merger.status.ended:
            before, reason = reason, reason_to_stop() or reason
            now = time.monotonic()
            if now >= next_beat or (reason and not before):
                # Counted in beats, so that a sequencer that was frozen does not blame the merger.
                next_beat, unheard = now + _BEAT, unheard + _BEAT
                if reason:
                    merger.stop(reason)
                # Sent from here, so that the merger also brakes if this thread fails.
                if unheard < self._longest_silence:
                    merger.beat()
                elif unheard > self._longest_silence + _LAST_CHANCE:
                    raise Fault(Code.NODE_LOST, "the merger fell silent during the motion")
            if merger.await_news(_POLL) and merger.status.setpoint:
                unheard = 0.0
                give_feedback(self._feedback(merger.status))

    def move_goal(self, step: int, goal: Array) -> Plan:
        merger = self._merger
        with self._revising:
            for notice in _NOTICES:
                if self._over:
                    raise PoseDmpError("too late: the sequence has ended")
                at = merger.status.path_time + merger.silence + notice
                plan, figures = move_goal(self._plan, step, goal, at, self._limits)
                try:
                    merger.revise(command_from_plan(plan, figures.peaks), at)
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
