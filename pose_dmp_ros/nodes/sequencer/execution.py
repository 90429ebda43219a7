"""A plan while the merger runs it: watch it, stop it, work the gripper, change it."""

import threading
import time
from collections.abc import Callable
from contextlib import suppress

from ...action import ExecuteSequence
from ...errors import PoseDmpError
from ...faults import Code, Fault
from ...planning.plan import Plan
from ...planning.rollout.measuring import Rollout
from ..common.messages.conversions import msg_from_pose
from ..common.messages.programs import command_from_plan
from .gripper_work import GripperWork
from .merger_link import ArmState, MergerLink
from .ticket import Ticket

Change = Callable[[Plan, float], Plan]  # from a path time on

_POLL = 0.005  # s; a cancel waits this long at most
_BEAT = 0.04  # s
_FRESH = 0.2  # s; an older status may be of a run that has ended since
_LAST_CHANCE = 1.0  # s without a heartbeat, in which a merger that we cannot hear has braked
_NOTICES = (0.15, 0.5, 1.5)  # s ahead of the motion; a change has to be there before it applies


class Execution:
    def __init__(
        self, merger: MergerLink, plan: Plan, figures: Rollout, arm: ArmState, work: GripperWork
    ) -> None:
        self._merger, self._plan, self._work = merger, plan, work
        self.arm, self.peaks = arm, figures.peaks
        self._revising = threading.Lock()
        self._over = False
        self._progress = 0.0
        self._looked, self._trusted_from = time.monotonic(), 0.0

    def watch(self, ticket: Ticket) -> None:
        """Returns once the run has succeeded, and raises a Fault once it has ended otherwise."""
        try:
            self._follow(ticket)
            if (status := self._merger.status).error_code:
                raise Fault(status.error_code, status.error_msg)
        finally:
            with self._revising:
                self._over = True
            self._await_gripper(ticket)

    def change(self, change: Change) -> Plan:
        merger = self._merger
        with self._revising:
            for notice in _NOTICES:
                if self._over:
                    raise PoseDmpError("too late: the sequence has ended")
                at = merger.status.path_time + merger.silence + notice
                plan = change(self._plan, at)
                try:
                    merger.revise(command_from_plan(plan, self._work.opening), at)
                    break
                except Fault as fault:
                    if fault.code != Code.INVALID_GOAL or notice == _NOTICES[-1]:
                        raise
            self._plan = plan
            assert plan.rollout
            self.peaks = {
                name: max(peak, plan.rollout.peaks[name]) for name, peak in self.peaks.items()
            }
            return plan

    def _follow(self, ticket: Ticket) -> None:
        merger, reason, next_beat, unheard = self._merger, None, 0.0, 0.0
        while not merger.status.ended:
            # A later reason is passed on too, since a new goal cuts a withdrawal short.
            before, reason = reason, ticket.reason_to_stop() or reason or self._work_gripper()
            now = time.monotonic()
            if now >= next_beat or (reason and not before):
                # Counted in beats, so that a sequencer that was frozen does not blame the merger.
                next_beat, unheard = now + _BEAT, unheard + _BEAT
                if reason:
                    merger.stop(reason)
                elif 0 <= merger.status.holding < self._work.done:
                    merger.release(merger.status.holding)
                # Sent from here, so that the merger also brakes if this thread fails.
                if unheard < self.arm.longest_silence:
                    merger.beat()
                elif unheard > self.arm.longest_silence + _LAST_CHANCE:
                    raise Fault(Code.NODE_LOST, "the merger fell silent during the motion")
            if merger.await_news(_POLL):
                unheard = 0.0
                self._give_feedback(ticket)

    def _work_gripper(self) -> Fault | None:
        now = time.monotonic()
        if now - self._looked > _FRESH:  # a status that waited while we were frozen looks new
            self._trusted_from = now + 3 * _FRESH
        self._looked = now
        try:
            if now > self._trusted_from and self._merger.silence < _FRESH:
                self._work.begin(self._merger.status.holding)
            self._work.poll()
        except Fault as fault:
            return fault
        return None

    def _await_gripper(self, ticket: Ticket) -> None:
        """A cancel would take the force out of a grasp, so the fingers finish what they began."""
        with suppress(Fault):
            while self._work.event and not ticket.node.stopping:
                self._give_feedback(ticket)
                time.sleep(_BEAT)
                self._work.poll(ending=True)

    def _give_feedback(self, ticket: Ticket) -> None:
        plan, status, event = self._plan, self._merger.status, self._work.event
        if not status.setpoint:
            return
        step = max(event.step, 0) if event else plan.step_at(status.path_time)
        # A change may lengthen the plan.
        self._progress = min(max(status.path_time / plan.path.duration, self._progress), 1.0)
        feedback = ExecuteSequence.Feedback(
            step=step,
            primitive_id=plan.names[step],
            progress=self._progress,
            setpoint=msg_from_pose(status.setpoint),
            position_error=status.position_error,
            orientation_error=status.orientation_error,
            speed_scale=status.speed_scale,
            waiting_for_gripper=status.holding >= 0 or event is not None,
        )
        ticket.handle.publish_feedback(feedback)
