"""The course of one goal: load it, plan it, take over the arm, and run it."""

from collections.abc import Collection
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ...errors import PoseDmpError
from ...faults import Code, Fault
from ...geometry.frames import same_frame
from ...geometry.pose import IDENTITY, Floats, distance
from ...planning.checks.collision.stands import bodies_put_down
from ...planning.plan import Event
from ...planning.start import require_near
from ...streaming.protocol import ArmState
from ...tasks.task import Task
from ...world.world import World
from .. import times
from ..commands import Call, Compute, Load, Locate, ShowPlan, Survey
from ..context import Context
from ..live.obstacles import located
from ..port import turn
from .goal import Goal, State
from .jobs import Planned, plan_task
from .leg import Leg
from .watch import Watch

_MOST_STARTS = 3
_NOISE = 0.001  # m, and ten times that in rad
_JOINT_NOISE = 0.0003  # rad
_PASSING = (Code.TOO_FAR_FROM_START, Code.NO_POSE, Code.NO_CONTROLLER)


class Course:
    def __init__(self, context: Context, goal: Goal) -> None:
        self._context, self._goal = context, goal
        self._planned_from: ArmState | None = None
        self._joint_names: Collection[str] = ()
        self._backs_out = False
        self.watch: Watch | None = None  # while it runs

    async def run(self) -> None:
        """Fills in the goal's outcome. Any end but success is raised."""
        context, goal = self._context, self._goal
        task: Task = await self._call(Load(goal.submitted.order))
        goal.watchdog.timeout = task.planner_timeout
        planned = await self._check(task)
        if not goal.submitted.plan_only:
            goal.enter(State.WAITING)
            if planned.opens or planned.plan.events:
                await context.gripper.find(goal.interrupt)
            await self._await_planner()
            busy = await self._recheck(task, planned)
            goal.enter(State.QUEUED)
            took_over = await context.claim_arm(goal) or busy
            await self._carry_out(task, planned, took_over)
        if goal.reason and goal.reason.code == Code.CANCELED:
            raise goal.reason  # also at the last moment: its sender must not go on as planned

    async def _check(self, task: Task) -> Planned:
        context, goal = self._context, self._goal
        goal.enter(State.PLANNING)
        plan_only = goal.submitted.plan_only
        # Without a pose, a preview would lack the way from the arm to the start.
        patient = not plan_only or bool(task.start_mode)
        arm, fault = await context.merger.describe(goal.interrupt, patient=patient)
        _check_frames(task, arm.frame)
        if fault and not plan_only:
            raise fault
        goal.outcome.frame = arm.frame
        await self._locate(task, task.objects)
        goal.obstacles = await located(
            context.port, task.obstacles, arm.frame, goal.outcome.warnings, goal.interrupt
        )
        planned = goal.outcome.planned = await self._plan(task, arm)
        goal.outcome.peaks = planned.program.peaks
        context.gripper.check(planned.plan.events, planned.plan.opening if planned.opens else None)
        if plan_only:
            goal.outcome.duration = planned.duration
            if fault:
                cause = f"planned from the first primitive's start, since {fault}"
                goal.outcome.warnings.insert(0, cause)
            if not arm.running:
                context.port.send(ShowPlan(planned.plan, arm.frame))
        return planned

    async def _locate(self, task: Task, names: Collection[str]) -> None:
        # Planning refuses an unknown name, which says more than that TF lacks its frame.
        known = task.known_objects
        self._goal.objects |= {name: IDENTITY for name in names if name not in known}
        if wanted := {name: task.objects[name] for name in names if name in known}:
            self._goal.objects |= await self._call(Locate(wanted, self._goal.outcome.frame))

    async def _plan(self, task: Task, arm: ArmState, excused: bool = False) -> Planned:
        goal, rules = self._goal, self._context.settings.start
        goal.enter(State.PLANNING)
        standing = arm if arm.measured and not arm.running else None
        commanded = task.joints or arm.commands_joints
        survey = Survey(arm.frame, bool(arm.start), standing, bool(goal.obstacles), commanded)
        world = self._among_bodies(await self._call(survey))
        names = {*task.objects, *task.known_objects}
        objects = {name: pose for name, pose in goal.objects.items() if name in names}
        world, self._planned_from = replace(world, limits=arm.limits, objects=objects), arm
        start, self._joint_names = arm.start, world.arm.joint_names if world.arm else ()
        if arm.commands_joints:
            task, (world, start) = replace(task, joints=True), _from_its_joints(world, arm)
        elif task.joints and not goal.submitted.plan_only:
            raise PoseDmpError("`joints` is for plan_only here, since this controller takes poses")
        job = Compute(partial(plan_task, start, task, world, rules, excused))
        # What is left of a task after a retry would warn of objects that it has done with.
        warnings = None if goal.retries else goal.outcome.warnings
        return await self._context.port.call(job, goal.interrupt, warnings)

    def _among_bodies(self, world: World) -> World:
        """The way back out is the one by which the arm came, so only new obstacles count there."""
        goal, cell = self._goal, world.cell
        if cell and goal.retries:
            cell = replace(cell, bodies={} if self._backs_out else {**cell.bodies, **goal.put_down})
        return replace(world, cell=cell, obstacles=goal.obstacles)

    async def _await_planner(self) -> None:
        """A goal whose sender has given it up neither runs nor preempts."""
        goal, port = self._goal, self._context.port
        deadline = port.awake + times.PLANNER_PATIENCE
        while goal.submitted.await_keep_alive and not goal.watchdog.is_there(port.now):
            goal.interrupt()
            if port.awake > deadline:
                raise Fault(Code.NODE_LOST, "the planner fell silent before the motion began")
            await turn()

    async def _recheck(self, task: Task, planned: Planned) -> bool:
        """Whether another motion runs. It may have taken the arm far while this one waited."""
        arm, fault = await self._context.merger.describe(self._goal.interrupt)
        if fault:
            raise fault
        rules = self._context.settings.start
        require_near(np.array(arm.start), planned.required_start, task, rules)
        return arm.running

    async def _carry_out(self, task: Task, planned: Planned, took_over: bool) -> None:
        goal = self._goal
        planned = goal.outcome.planned = await self._start(task, planned, took_over)
        goal.outcome.peaks = {}
        try:
            watch = await self._watch(Leg(task, task), planned)
            while watch.missed:
                watch = await self._retry(watch, watch.missed)
        except PoseDmpError as error:
            self._context.void_others(goal, error)
            raise

    async def _retry(self, watch: Watch, missed: Event) -> Watch:
        """Open and back out, look for the objects again, and go on from there."""
        goal, widest = self._goal, self._context.settings.gripper.open_width
        goal.retries[watch.leg.index_of(missed.step)] += 1
        back = watch.leg.backing_out(watch.changes.plan, missed, widest)
        plan = watch.changes.plan
        goal.put_down |= bodies_put_down(plan, plan.via_times[missed.step])
        self._backs_out = True
        await self._watch(back, await self._start(back.task, None, took_over=True))
        self._backs_out = False
        rest = watch.leg.rest_from(missed, goal.moved_goals)
        await self._locate(rest.task, [n for n, at in rest.task.objects.items() if at.pose is None])
        return await self._watch(rest, await self._start(rest.task, None, took_over=True))

    async def _start(self, task: Task, planned: Planned | None, took_over: bool) -> Planned:
        """Start from what is true now: the goal may have waited since it was planned."""
        goal, merger = self._goal, self._context.merger
        for attempt in range(1, _MOST_STARTS + 1):
            goal.enter(State.STARTING)
            arm = await self._await_rest()
            if arm.frame != goal.outcome.frame:
                raise Fault(Code.NODE_LOST, "the merger was restarted with another frame")
            if planned is None or attempt > 1 or self._differs(arm):
                # Only our own braking excuses a far start.
                planned = await self._plan(task, arm, took_over and arm.start_is_setpoint)
                goal.enter(State.STARTING)
                await merger.describe(goal.interrupt, prepare=True)  # a command has to be fresh
            if not goal.retries:
                await self._await_planner()
            goal.interrupt()
            try:
                await merger.start(planned.program)
                break
            except Fault as fault:
                if fault.code not in _PASSING or attempt == _MOST_STARTS:
                    raise
        assert planned
        return planned

    async def _await_rest(self) -> ArmState:
        """The merger may still be braking for a sequencer that was killed."""
        port, interrupt = self._context.port, self._goal.interrupt
        deadline = port.awake + times.LONGEST_BRAKING
        while True:
            arm, fault = await self._context.merger.describe(interrupt, prepare=True)
            if not arm.running:
                break
            if port.awake > deadline:
                raise Fault(Code.NODE_LOST, "the merger is busy with another sequencer's motion")
            await port.sleep(times.BEAT, interrupt)
        if fault:
            raise fault
        return arm

    def _differs(self, arm: ArmState) -> bool:
        """Sensor noise is no reason to plan again, but from a setpoint no step is too small."""
        assert self._planned_from
        metres, radians = distance(arm.start, self._planned_from.start)
        moved = max(metres, radians / 10) > (1e-10 if arm.start_is_setpoint else _NOISE)
        if arm.commands_joints:
            before = self._planned_from.joints
            most = 0.0 if arm.start_is_setpoint else _JOINT_NOISE
            moved = any(
                abs(at - before.get(name, at)) > most
                for name, at in arm.joints.items()
                if name in self._joint_names
            )
        return moved or arm.limits != self._planned_from.limits

    async def _watch(self, leg: Leg, planned: Planned) -> Watch:
        assert self._planned_from
        watch = self.watch = Watch(self._context, self._goal, leg, planned, self._planned_from)
        try:
            await watch.run()
        finally:
            self.watch = None
        return watch

    async def _call(self, call: Call) -> Any:
        goal = self._goal
        return await self._context.port.call(call, goal.interrupt, goal.outcome.warnings)


def _from_its_joints(world: World, arm: ArmState) -> tuple[World, Floats]:
    """The merger's own start joints, and the tool's pose at exactly those."""
    if not (world.arm and arm.start):
        return world, arm.start
    if missing := [name for name in world.arm.joint_names if name not in arm.joints]:
        raise Fault(Code.NO_POSE, f"the merger has no position of {', '.join(missing)}")
    joints = np.array([arm.joints[name] for name in world.arm.joint_names])
    return replace(world, joints=joints), tuple(world.arm.tool_poses(joints).tolist())


def _check_frames(task: Task, frame: str) -> None:
    for primitive in task.primitives:
        if primitive.frame and not same_frame(primitive.frame, frame):
            raise Fault(
                Code.WRONG_FRAME,
                f"the primitive {primitive.name!r} was taught in the frame {primitive.frame!r}, "
                f"but frame_id is {frame!r}",
            )
