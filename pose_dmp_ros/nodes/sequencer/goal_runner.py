"""The course of one goal: check it, plan it, take over the arm, and watch the run."""

import threading
import time
from collections.abc import Sequence
from dataclasses import replace
from typing import TypeAlias

from nav_msgs.msg import Path
from rclpy.action.server import ServerGoalHandle
from rclpy.qos import DurabilityPolicy, QoSProfile

from ...action import ExecuteSequence
from ...errors import PoseDmpError
from ...faults import Code, Fault
from ...geometry.pose import checked_pose, distance
from ...geometry.quaternion import Array
from ...learning.primitive import Primitive
from ...msg import Peaks
from ...planning.figures import Figures
from ...planning.plan import Plan
from ...planning.start import Request, StartMode, StartRules, plan_from, replan_from
from ...srv import GetPrimitives
from ..common.calls import call
from ..common.conversions import floats, path_from_samples
from ..common.hosting import HostedNode
from ..common.parameters import from_group
from ..common.plan_messages import command_from_plan
from ..common.primitive_messages import primitive_from_msg
from .execution import Execution
from .goal_reading import check_frames, read_goal
from .keep_alives import KeepAlives
from .merger_link import ArmState, MergerLink
from .ticket import Ticket
from .turns import Turns

Result: TypeAlias = ExecuteSequence.Result
Planned: TypeAlias = tuple[Plan, Figures]

_LIBRARY_PATIENCE = 6.0  # s
_LONGEST_BRAKING = 10.0  # s
_MOST_STARTS = 3
_NOISE = 0.001  # m, and ten times that in rad
_PASSING = (Code.TOO_FAR_FROM_START, Code.NO_POSE, Code.NO_CONTROLLER)


class GoalRunner:
    """Its methods block, so each call gets a thread of its own."""

    def __init__(self, node: HostedNode) -> None:
        self._node = node
        self._rules = from_group(StartRules, "start", node.values)
        self._library = node.create_client(GetPrimitives, "primitive_library/get")
        self._merger = MergerLink(node)
        latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        self._planned_path = node.create_publisher(Path, "planned_path", latched)
        self._turns = Turns()
        self._keep_alives = KeepAlives(node)
        self._execution: Execution | None = None

    def serve(self, handle: ServerGoalHandle, number: int, result: Result) -> None:
        """Fills in the result's figures. Any end but success is raised."""
        with self._keep_alives.watch(handle) as planner:
            ticket = Ticket(self._node, handle, number, self._turns, planner)
            goal = handle.request
            request, mode = read_goal(goal, self._node.values, self._fetch)
            # Without a pose, a preview would lack the way from the arm to the start.
            patient = not goal.plan_only or mode != StartMode.NEAR
            arm = self._merger.describe(ticket.interrupt, patient)
            check_frames(request.primitives, arm.frame)
            if arm.fault and not goal.plan_only:
                raise arm.fault
            request = replace(request, options=replace(request.options, limits=arm.limits))
            here = request.primitives[0].start if arm.fault else arm.start
            planned = plan_from(here, request, mode, self._rules)
            _write_figures(planned[1], result)
            if goal.plan_only:
                self._preview(planned[1], arm, result)
                return
            ticket.await_planner()
            with self._turns.take(number, ticket.reason_to_stop) as waited:
                arm, planned = self._start(ticket, request, mode, arm, planned, waited)
                self._watch(ticket, arm, *planned, result)

    def _preview(self, figures: Figures, arm: ArmState, result: Result) -> None:
        result.duration = figures.duration
        result.path = path_from_samples(figures.times, figures.poses, arm.frame)
        if arm.fault:
            result.error_msg = f"planned from the first primitive's start, since {arm.fault}"
        if not arm.running:
            self._planned_path.publish(result.path)

    def _start(
        self,
        ticket: Ticket,
        request: Request,
        mode: StartMode,
        arm: ArmState,
        planned: Planned,
        took_over: bool,
    ) -> tuple[ArmState, Planned]:
        """Start from what is true now: the goal may have waited since it was planned."""
        took_over |= arm.running
        for tries_left in reversed(range(_MOST_STARTS)):
            before, arm = arm, self._await_rest(ticket)
            if arm.frame != before.frame or arm.limits != before.limits:
                raise Fault(Code.NODE_LOST, "the merger was restarted with other settings")
            metres, radians = distance(arm.start.tolist(), before.start.tolist())
            # Sensor noise is no reason to plan again, but from a setpoint no step is too small.
            moved = max(metres, radians / 10) > (1e-9 if arm.start_is_setpoint else _NOISE)
            if moved or tries_left < _MOST_STARTS - 1:
                # Only our own braking excuses a far start.
                plan_with = replan_from if took_over and arm.start_is_setpoint else plan_from
                planned = plan_with(arm.start, request, mode, self._rules)
                self._merger.prepare(ticket.interrupt)  # planning may outlast a command's life
            ticket.interrupt()
            try:
                self._merger.start(command_from_plan(planned[0], planned[1].peaks))
                break
            except Fault as fault:
                if fault.code not in _PASSING or not tries_left:
                    raise
        return arm, planned

    def _watch(
        self, ticket: Ticket, arm: ArmState, plan: Plan, figures: Figures, result: Result
    ) -> None:
        execution = self._execution = Execution(self._merger, plan, figures, arm)
        _write_figures(figures, result)
        self._show(figures.times, figures.poses, arm.frame)
        try:
            execution.watch(ticket.reason_to_stop, ticket.give_feedback)
        finally:
            self._execution = None
            result.duration = self._merger.status.elapsed
            result.peaks = Peaks(**execution.peaks)

    def move_goal(self, step: int, goal: Array) -> None:
        goal, execution = checked_pose("the goal", goal), self._execution
        if execution is None:
            raise PoseDmpError("no sequence is running")
        path = execution.move_goal(step, goal).path
        times = path.grid(4)
        self._show(times, path.poses(times), execution.frame)

    def _fetch(self, ids: Sequence[str]) -> list[Primitive]:
        request = GetPrimitives.Request(ids=list(dict.fromkeys(ids)))
        reply = call(self._library, request, "primitive_library", _LIBRARY_PATIENCE, tries=6)
        if not reply.success:
            raise Fault(Code.UNKNOWN_PRIMITIVE, reply.message)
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

    def _show(self, times: Array, poses: Array, frame: str) -> None:
        # Building a long path is slow, and must not hold up the heartbeat.
        threading.Thread(
            target=lambda: self._planned_path.publish(path_from_samples(times, poses, frame)),
            daemon=True,
        ).start()


def _write_figures(figures: Figures, result: Result) -> None:
    result.via_position_errors = floats(figures.via_position_errors)
    result.via_orientation_errors = floats(figures.via_orientation_errors)
    result.peaks = Peaks(**figures.peaks)
