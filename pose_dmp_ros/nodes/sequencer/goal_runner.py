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
from ...geometry.pose import checked_pose
from ...geometry.quaternion import Array
from ...learning.primitive import Primitive
from ...msg import Peaks
from ...planning.figures import Figures
from ...planning.start import StartRules, plan_from, replan_from
from ...srv import GetPrimitives
from ..common.calls import call
from ..common.conversions import floats, path_from_samples
from ..common.hosting import HostedNode
from ..common.parameters import from_group
from ..common.primitive_messages import primitive_from_msg
from .execution import Execution
from .goal_reading import check_frames, read_goal
from .merger_link import ArmState, MergerLink
from .turns import Turns

Result: TypeAlias = ExecuteSequence.Result

_LIBRARY_PATIENCE = 6.0  # s
_LONGEST_BRAKING = 10.0  # s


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
        self._execution: Execution | None = None

    def serve(self, handle: ServerGoalHandle, number: int, result: Result) -> None:
        """Fills in the result's figures. Any end but success is raised."""

        def reason_to_stop() -> Fault | None:
            if handle.is_cancel_requested:
                return Fault(Code.CANCELED, "the goal was canceled")
            if self._turns.overtaken(number):
                return Fault(Code.PREEMPTED, "the goal was preempted by a newer one")
            if self._node.stopping:
                return Fault(Code.NODE_LOST, "the sequencer was shut down")
            return None

        goal = handle.request
        request, mode = read_goal(goal, self._node.values, self._fetch)
        arm = self._merger.describe(patient=not goal.plan_only)
        check_frames(request.primitives, arm.frame)
        if arm.fault and not goal.plan_only:
            raise arm.fault
        request = replace(request, options=replace(request.options, limits=arm.limits))
        here = request.primitives[0].start if arm.fault else arm.start
        plan, figures = plan_from(here, request, mode, self._rules)
        _write_figures(figures, result)
        if goal.plan_only:
            result.duration = figures.duration
            result.path = path_from_samples(figures.times, figures.poses, arm.frame)
            if not arm.running:
                self._planned_path.publish(result.path)
            return

        with self._turns.take(number, reason_to_stop) as waited:
            continues = waited or arm.running
            if continues:
                arm = self._await_rest()
                plan, figures = replan_from(arm.start, request, mode, self._rules)
                _write_figures(figures, result)
            if reason := reason_to_stop():
                raise reason
            self._merger.start(plan, figures.peaks, continues)
            execution = self._execution = Execution(self._merger, plan, figures, arm)
            self._show(figures.times, figures.poses, arm.frame)
            try:
                execution.watch(reason_to_stop, handle.publish_feedback)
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

    def _await_rest(self) -> ArmState:
        """The merger may still be braking for a sequencer that was killed."""
        deadline = time.monotonic() + _LONGEST_BRAKING
        while (arm := self._merger.describe(continues=True)).running:
            if time.monotonic() > deadline:
                raise Fault(Code.NODE_LOST, "the merger is busy with another sequencer's motion")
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
