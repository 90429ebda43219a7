"""The course of one goal: check it, plan it, take over the arm, and watch the run."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from rclpy.action.server import ServerGoalHandle

from ...errors import PoseDmpError
from ...faults import Code, Fault
from ...geometry.pose import checked_pose, distance
from ...geometry.quaternion import Array
from ...learning.primitive import Primitive
from ...msg import ObjectPose
from ...planning.changes.goal_move import move_goal
from ...planning.changes.object_move import move_object
from ...planning.plan import Plan
from ...planning.rollout.measuring import Rollout
from ...planning.start import (
    StartRules,
    plan_from,
    replan_from,
    require_near,
    required_start,
    shown_start,
)
from ...srv import GetPrimitives
from ...tasks.task import StartMode, Task
from ...world.world import World
from ..common.calls import call
from ..common.hosting import HostedNode
from ..common.messages.conversions import path_from_samples
from ..common.messages.primitives import primitive_from_msg
from ..common.messages.programs import command_from_plan
from ..common.parameters.declaring import from_group
from .execution import Execution
from .goal_reading import check_frames, read_goal
from .gripper import Gripper
from .gripper.parameters import GripperSettings
from .gripper_work import GripperWork
from .keep_alives import KeepAlives
from .merger_link import ArmState, MergerLink
from .preview import Preview
from .results import Result, write_planned, write_run
from .surroundings import Surroundings
from .ticket import Ticket
from .turns import Turns

_LIBRARY_PATIENCE = 6.0  # s
_LONGEST_BRAKING = 10.0  # s
_MOST_STARTS = 3
_NOISE = 0.001  # m, and ten times that in rad
_PASSING = (Code.TOO_FAR_FROM_START, Code.NO_POSE, Code.NO_CONTROLLER)


@dataclass(frozen=True, eq=False)
class Planned:
    task: Task
    world: World
    arm: ArmState  # as it was planned from
    plan: Plan
    figures: Rollout


class GoalRunner:
    """Its methods block, so each call gets a thread of its own."""

    def __init__(self, node: HostedNode) -> None:
        self._node = node
        self._rules = from_group(StartRules, "start", node.values)
        self._library = node.create_client(GetPrimitives, "primitive_library/get")
        self._merger = MergerLink(node)
        self._gripper = Gripper(node, from_group(GripperSettings, "gripper", node.values))
        self._surroundings = Surroundings(node)
        self._preview = Preview(node)
        self._turns = Turns()
        self._keep_alives = KeepAlives(node)
        self._execution: Execution | None = None

    def serve(self, handle: ServerGoalHandle, number: int, result: Result) -> None:
        """Fills in the result's figures. Any end but success is raised."""
        with self._keep_alives.watch(handle) as planner:
            ticket, goal = Ticket(self._node, handle, number, self._turns, planner), handle.request
            planned = self._check(ticket)
            write_planned(planned.plan, result)
            work = GripperWork(self._gripper, planned.plan, goal.set_start_gripper)
            work.check(server_too=not goal.plan_only)
            if goal.plan_only:
                self._write_preview(planned, result)
                return
            ticket.await_planner()
            running = self._recheck(ticket, planned)
            with self._turns.take(number, ticket.reason_to_stop) as waited:
                planned = self._start(ticket, planned, work, waited or running)
                self._watch(ticket, planned, work, result)

    def move_goal(self, step: int, goal: Array) -> None:
        goal, execution = checked_pose("the goal", goal), self._running()
        plan = execution.change(lambda plan, at: move_goal(plan, step, goal, at))
        self._preview.show(plan, execution.arm.frame)

    def move_object(self, given: ObjectPose) -> None:
        execution, name = self._running(), given.name
        pose = self._surroundings.locate(given, execution.arm.frame)
        plan = execution.change(lambda plan, at: move_object(plan, name, pose, at))
        self._preview.show(plan, execution.arm.frame)

    def _running(self) -> Execution:
        if (execution := self._execution) is None:
            raise PoseDmpError("no sequence is running")
        return execution

    def _check(self, ticket: Ticket) -> Planned:
        goal = ticket.handle.request
        task = read_goal(goal, self._node.values, lambda ids: self._fetch(ids, ticket))
        # Without a pose, a preview would lack the way from the arm to the start.
        arm = self._merger.describe(
            ticket.interrupt, not goal.plan_only or task.start_mode != StartMode.NEAR
        )
        check_frames(task.primitives, arm.frame)
        if arm.fault and not goal.plan_only:
            raise arm.fault
        world = self._surroundings.with_objects(task, goal.objects, arm.frame)
        return self._plan(task, world, arm, plan_from)

    def _plan(
        self,
        task: Task,
        world: World,
        arm: ArmState,
        plan_with: Callable[[Array, Task, World, StartRules], Plan],
    ) -> Planned:
        gently = self._node.values["retimed_acceleration"]
        world = replace(world, limits=arm.limits, retimed_acceleration=gently)
        world = self._surroundings.with_joints(world, arm)
        here = shown_start(task, world) if arm.fault else arm.start
        plan = plan_with(here, task, world, self._rules)
        assert plan.rollout
        return Planned(task, world, arm, plan, plan.rollout)

    def _write_preview(self, planned: Planned, result: Result) -> None:
        arm, figures = planned.arm, planned.figures
        result.duration = figures.duration
        result.path = path_from_samples(figures.times, figures.poses, arm.frame)
        if arm.fault:
            result.error_msg = f"planned from the first primitive's start, since {arm.fault}"
        if not arm.running:
            self._preview.show(planned.plan, arm.frame, result.path)

    def _recheck(self, ticket: Ticket, planned: Planned) -> bool:
        """Whether another motion runs. It may have taken the arm far while this one waited."""
        arm = self._merger.describe(ticket.interrupt)
        if arm.fault:
            raise arm.fault
        start = required_start(planned.task, planned.world)
        require_near(arm.start, start, planned.task, self._rules)
        return arm.running

    def _start(
        self, ticket: Ticket, planned: Planned, work: GripperWork, took_over: bool
    ) -> Planned:
        """Start from what is true now: the goal may have waited since it was planned."""
        for attempt in range(1, _MOST_STARTS + 1):
            arm = self._await_rest(ticket)
            if arm.frame != planned.arm.frame:
                raise Fault(Code.NODE_LOST, "the merger was restarted with another frame")
            if attempt > 1 or _differs(arm, planned.arm):
                # Only our own braking excuses a far start.
                plan_with = replan_from if took_over and arm.start_is_setpoint else plan_from
                planned = self._plan(planned.task, planned.world, arm, plan_with)
                self._merger.prepare(ticket.interrupt)  # planning may outlast a command's life
            command = command_from_plan(planned.plan, work.opening)
            ticket.await_planner()
            ticket.interrupt()
            try:
                self._merger.start(command)
                break
            except Fault as fault:
                if fault.code not in _PASSING or attempt == _MOST_STARTS:
                    raise
        return planned

    def _watch(self, ticket: Ticket, planned: Planned, work: GripperWork, result: Result) -> None:
        arm = planned.arm
        execution = Execution(self._merger, planned.plan, planned.figures, arm, work)
        self._execution = execution
        self._preview.show(planned.plan, arm.frame)
        try:
            execution.watch(ticket)
        finally:
            self._execution = None
            write_planned(planned.plan, result)
            write_run(self._merger.status, execution.peaks, result)

    def _fetch(self, ids: Sequence[str], ticket: Ticket) -> list[Primitive]:
        request = GetPrimitives.Request(ids=list(dict.fromkeys(ids)))
        reply = call(
            self._library, request, "primitive_library", _LIBRARY_PATIENCE, 6, ticket.interrupt
        )
        if not reply.success:
            raise Fault(Code.UNKNOWN_PRIMITIVE, reply.message)
        for warning in filter(None, (each.info.warning for each in reply.primitives)):
            self._node.get_logger().warning(warning)
        found = {each.info.id: primitive_from_msg(each) for each in reply.primitives}
        return [found[id] for id in ids]

    def _await_rest(self, ticket: Ticket) -> ArmState:
        """The merger may still be braking for a sequencer that was killed."""
        deadline = time.monotonic() + _LONGEST_BRAKING
        while (arm := self._merger.prepare(ticket.interrupt)).running:
            if time.monotonic() > deadline:
                raise Fault(Code.NODE_LOST, "the merger is busy with another sequencer's motion")
            ticket.interrupt()
            time.sleep(0.02)
        if arm.fault:
            raise arm.fault
        return arm


def _differs(now: ArmState, then: ArmState) -> bool:
    """Sensor noise is no reason to plan again, but from a setpoint no step is too small."""
    metres, radians = distance(now.start.tolist(), then.start.tolist())
    moved = max(metres, radians / 10) > (1e-10 if now.start_is_setpoint else _NOISE)
    return moved or now.limits != then.limits
