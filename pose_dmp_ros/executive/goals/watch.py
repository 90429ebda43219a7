"""A plan while the merger runs it: keep it alive, stop it, and do what is due at its holds."""

from collections.abc import Coroutine
from dataclasses import replace

from ...faults import Code, Fault
from ...planning.plan import Event, Wait
from ...streaming.protocol import ArmState, Release, Status, Stop
from .. import times
from ..commands import Beat, Feedback, ShowPlan
from ..context import Context
from ..gripper.moves import MissedGrasp
from ..live.changes import Changes
from ..port import advance, turn
from .goal import Goal, State
from .jobs import Planned
from .leg import Leg


class Watch:
    def __init__(
        self, context: Context, goal: Goal, leg: Leg, planned: Planned, arm: ArmState
    ) -> None:
        self._context, self._goal, self.leg, self._arm = context, goal, leg, arm
        plan = replace(planned.plan, first_step=leg.first)
        self.changes = Changes(context, goal, leg, plan, planned.opens)
        self.missed: Event | None = None  # a grasp that failed, and is to be retried
        self._work = [*([plan.opening] if planned.opens and plan.opening else []), *plan.work]
        self._done = 0  # holds whose work is over
        self._working: Coroutine[None, None, None] | None = None
        self._fault: Fault | None = None  # what we have noticed ourselves
        self._progress_before = goal.progress
        goal.outcome.add_peaks(planned.program.peaks)

    async def run(self) -> None:
        """Returns once the run has succeeded or `missed` a grasp. Any other end is raised."""
        context, goal = self._context, self._goal
        goal.enter(State.MOVING)
        context.port.send(ShowPlan(self.changes.plan, self._arm.frame))
        context.gripper.begin_run(self.changes.plan.events, self.changes.plan.opening)
        try:
            error = await self._follow()
        finally:
            self.changes.close()
        status = context.merger.status
        goal.outcome.duration += status.elapsed
        goal.outcome.following = status.following
        goal.outcome.forces = status.forces
        if self.missed and error and error.code == Code.GRIPPER_FAULT:
            goal.enter(State.BRAKING)
            return
        if error:
            goal.enter(State.BRAKING)
            await self._finish_work()
        # The run may have ended by itself before it heard of our fault.
        if error := error or self._fault:
            raise error
        if goal.state is State.HOLDING:
            goal.enter(State.MOVING)

    async def _follow(self) -> Fault | None:
        context, goal = self._context, self._goal
        port, merger = context.port, context.merger
        next_beat, unheard, heard, told = 0.0, 0.0, merger.status, None
        while not (status := merger.status).ended:
            if status is not heard:
                heard, unheard = status, 0.0
                self._give_feedback()
            if status.fault and not (self.missed and status.code == Code.GRIPPER_FAULT):
                context.void_others(goal, status.fault)
            if not (goal.reason or self._fault or status.fault):
                try:
                    self._do_what_is_due(status)
                except Exception as error:  # a defect, too, has to brake before it is reported
                    self._working = None
                    self._fail(Fault(Code.INTERNAL_ERROR, repr(error)))
            reason = self._reason_to_stop()
            if reason or status.fault:
                goal.enter(State.BRAKING)
            else:
                goal.enter(State.HOLDING if status.holding >= 0 else State.MOVING)
            if port.now >= next_beat or (reason and not told):
                # Counted in beats, so that a sequencer that was frozen does not blame the merger.
                next_beat, unheard, told = port.now + times.BEAT, unheard + times.BEAT, reason
                if reason:
                    merger.tell(Stop(status.run_id, int(reason.code), str(reason)))
                elif 0 <= status.holding < self._done:
                    merger.tell(Release(status.run_id, status.holding))
                if unheard < self._arm.longest_silence:
                    port.send(Beat(status.run_id))
                elif unheard > self._arm.longest_silence + times.LAST_CHANCE:
                    return Fault(Code.NODE_LOST, "the merger fell silent during the motion")
            await turn()
        self._give_feedback()
        return status.fault

    def _reason_to_stop(self) -> Fault | None:
        """After a cancel, a newer goal is passed on too, since it cuts a withdrawal short."""
        reason = self._fault or self._goal.reason
        claimed = any(each.state is State.QUEUED for each in self._context.goals.values())
        if (
            reason
            and reason.code == Code.CANCELED
            and claimed
            and self._context.merger.status.fault
        ):
            return Fault(Code.PREEMPTED, str(reason))
        return reason

    def _do_what_is_due(self, status: Status) -> None:
        context, port = self._context, self._context.port
        # A status that waited while we were frozen looks new.
        fresh = port.now - context.merger.heard < times.FRESH < (port.now - port.thawed) / 3
        if status.holding == self._done and fresh and not (self._working or status.paused):
            self._working = self._do(self._work[self._done])
        try:
            if self._working and advance(self._working):
                self._working, self._done = None, self._done + 1
        except Fault as fault:
            self._working = None
            return self._fail(fault)
        if found := self.changes.step() or self._slip(status):
            self._fail(found)

    async def _do(self, work: Event | Wait) -> None:
        merger, goal = self._context.merger, self._goal
        if isinstance(work, Wait):
            end = merger.status.elapsed + work.seconds  # on the merger's clock, as the motion is
            while merger.status.elapsed < end and goal.state is not State.FINISHING:
                await turn()
            return
        try:
            await self._context.gripper.do(
                work, lambda: goal.state is State.FINISHING, goal.outcome.warnings
            )
        except Fault as fault:
            if work.step < 0:
                raise Fault(fault.code, f"before the first step: {fault}") from None
            index = self.leg.index_of(work.step)
            allowed = self.leg.task.steps[work.step].retries
            if isinstance(fault, MissedGrasp) and goal.retries[index] < allowed:
                self.missed = None if goal.state is State.FINISHING else work
            tries = f" and {allowed + 1} tries" if 0 < allowed <= goal.retries[index] else ""
            where = f"after {self.changes.plan.describe(work.step)}{tries}"
            raise Fault(fault.code, f"{where}: {fault}") from None

    def _slip(self, status: Status) -> Fault | None:
        if fault := self._context.gripper.slip():
            plan = self.changes.plan
            return Fault(fault.code, f"in {plan.describe(plan.step_at(status.path_time))}: {fault}")
        return None

    def _fail(self, fault: Fault) -> None:
        self._fault = fault
        if not self.missed:
            self._context.void_others(self._goal, fault)

    async def _finish_work(self) -> None:
        """A cancel would take the force out of a grasp, so the fingers finish what they began."""
        port, next_feedback = self._context.port, 0.0
        if self._working:
            self._goal.enter(State.FINISHING)

        try:
            while self._working and not (self._context.shutting_down or advance(self._working)):
                if port.now >= next_feedback:
                    next_feedback = port.now + times.BEAT
                    self._give_feedback()
                await turn()
        except Fault as fault:
            self._fail(fault)

    def _give_feedback(self) -> None:
        goal, plan, status = self._goal, self.changes.plan, self._context.merger.status
        if not status.setpoint:
            return
        hold = self._done if self._working else status.holding
        work = self._work[hold] if hold >= 0 else None
        index = self.leg.index_of(max(work.step, 0) if work else plan.step_at(status.path_time))
        if not self.leg.backs_out:  # and a change may lengthen the plan
            share = min(status.path_time / plan.path.duration, 1.0)
            before = self._progress_before
            goal.progress = max(goal.progress, before + (1 - before) * share)
        step, retry = self.leg.whole.steps[index], goal.retries[index]
        gripping = isinstance(work, Event)
        self._context.port.send(
            Feedback(goal.id, index, step, retry, goal.progress, gripping, status)
        )
