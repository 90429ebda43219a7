"""The demo's task planner: has a task learned, runs it, and prints the outcome."""

import json
import sys
import time
from typing import Any

from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Path
from rclpy.client import Client
from rclpy.qos import DurabilityPolicy, QoSProfile
from rclpy.task import Future
from std_srvs.srv import Trigger

from ...action import ExecuteSequence
from ...errors import PoseDmpError
from ...faults import Code, Fault
from ...msg import LearnOptions, NamedPose
from ...sim.built_in import EXAMPLES, build_cell, example_primitives
from ...sim.goal import goal_options
from ...sim.output.report import conclude, failure, force_report
from ...srv import LearnPrimitives
from ...tasks.task import make_task, steps_of
from ..common.calls import call, wait_for
from ..common.hosting import HostedNode, run_node
from ..common.messages.conversions import msg_from_pose, pose_from_msg
from ..common.parameters.declaring import FRAME, Parameter
from ..common.parameters.scene import SCENE, json_in, moves_from
from . import CanceledError, SequenceClient, SequenceError

PARAMETERS = [
    Parameter("task", "", "A task file; without one, the scene's own is learned and run"),
    Parameter("goal_options", "{}", "As JSON; without `objects`, the scene's are added"),
    Parameter("json", False, "Print the outcome as JSON"),
    FRAME,
    *SCENE,
]

_START_UP = 180.0  # s
_PATIENCE = 60.0  # s
_LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
# After these the simulation is sound, and can tell how the run ended.
_FAILED_RUN = (
    Code.ARM_HELD,
    Code.TRACKING_ERROR,
    Code.GOAL_NOT_REACHED,
    Code.GRIPPER_FAULT,
    Code.NO_CONTACT,
    Code.FORCE_EXCEEDED,
)


class DemoClient(HostedNode):
    def __init__(self) -> None:
        super().__init__("demo_client", PARAMETERS)
        self._learn = self.create_client(LearnPrimitives, "primitive_library/learn")
        self._report = self.create_client(Trigger, "simulated_arm/report")
        self._shown = self._gripped = -1

    def work(self) -> int:
        values = self.values
        if not (self._await(self._learn) and self._await(self._report)):
            return 0
        task = values["task"] or self._learn_task()
        fault = None
        with SequenceClient(self) as arm:
            try:
                result = arm.execute(
                    task=task, on_feedback=lambda news: self._show(news, arm), **self._options()
                )
            except SequenceError as error:
                if self.stopping or isinstance(error, CanceledError):
                    return 0
                if error.code not in _FAILED_RUN or not error.result.duration:
                    raise
                result, fault = error.result, Fault(error.code, error.result.error_msg)
        if result.error_msg and not fault:
            print(f"warning: {result.error_msg}", file=sys.stderr)
        report = {"duration": round(result.duration, 3), **self._outcome()}
        # From the plan, since a lead and a trim move the setpoint away from it on purpose.
        report["max_tracking_error"] = result.max_position_error
        report |= force_report((result.mean_force, result.peak_force))
        if fault:
            tool = self._latest(PoseStamped, "current_pose", QoSProfile(depth=1))
            goal = self._latest(Path, "planned_path", _LATCHED).poses[-1]
            report |= failure(fault, *(pose_from_msg(each.pose).tolist() for each in (tool, goal)))
        return conclude(report, values["json"])

    def _options(self) -> dict[str, Any]:
        values = self.values
        options = json_in(values, "goal_options", {"timing": "fit"})
        options["gripper"] = dict(options.get("gripper", []))
        if "objects" not in options:
            name = values["scene"]
            cell = build_cell(name, moves_from(values), values["cell"], values["frame_id"])
            added = goal_options(cell, make_task(steps_of(example_primitives(name))))
            stops = [*options.get("stop_after", []), *added.get("stop_after", [])]
            options |= added | {"stop_after": stops}
        return options

    def _outcome(self) -> dict[str, Any]:
        reply = call(self._report, Trigger.Request(), "simulated_arm", _PATIENCE)
        if not reply.success:
            raise PoseDmpError(reply.message)
        return json.loads(reply.message)

    def _latest(self, kind: type, topic: str, qos: QoSProfile) -> Any:
        first = Future()
        self.create_subscription(kind, topic, lambda m: first.done() or first.set_result(m), qos)
        if not wait_for(first, _PATIENCE):
            raise PoseDmpError(f"nothing came on {topic}")
        return first.result()

    def _await(self, service: Client) -> bool:
        deadline = time.monotonic() + _START_UP
        while not service.service_is_ready() and not self.stopping:
            if time.monotonic() > deadline:
                raise PoseDmpError(f"{service.srv_name} did not appear")
            time.sleep(0.05)
        return not self.stopping

    def _learn_task(self) -> str:
        if self.values["scene"] not in EXAMPLES:
            raise PoseDmpError(
                "the empty scene has no task of its own; give it one, or do not run it"
            )
        task = EXAMPLES[self.values["scene"]]
        objects = [
            NamedPose(name=name, pose=msg_from_pose(pose.tolist()))
            for name, pose in task.shown_poses().items()
        ]
        request = LearnPrimitives.Request(
            files=[str(task.demonstration)],
            gripper=task.gripper or "",
            options=LearnOptions(
                names=task.ids, force=True, objects=objects, wrench=task.wrench or ""
            ),
        )
        reply = call(self._learn, request, "primitive_library", _PATIENCE, tries=6)
        if not reply.success:
            raise PoseDmpError(reply.message)
        learned = ", ".join(f"{each.id} ({each.duration:.1f} s)" for each in reply.primitives)
        print(f"learned {learned}", file=sys.stderr)
        return str(task.task)

    def _show(self, feedback: ExecuteSequence.Feedback, arm: SequenceClient) -> None:
        if self.stopping:
            arm.cancel()
        if feedback.waiting_for_gripper and feedback.step != self._gripped:
            self._gripped = feedback.step
            print(f"       {feedback.primitive_id:<12}  waiting for the gripper", file=sys.stderr)
        tenth = int(10 * feedback.progress)
        if tenth > self._shown:
            self._shown = tenth
            error = f"tracking error {1000 * feedback.position_error:.1f} mm"
            print(f"{10 * tenth:3} %  {feedback.primitive_id:<12}  {error}", file=sys.stderr)


if __name__ == "__main__":
    sys.exit(run_node(DemoClient))
