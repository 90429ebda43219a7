"""The demo's task planner: has the sugar task learned, runs it, and prints the outcome."""

import json
import sys
import time

from rclpy.client import Client
from std_srvs.srv import Trigger

from ...action import ExecuteSequence
from ...errors import PoseDmpError
from ...msg import LearnOptions
from ...sim.report import print_report
from ...sim.scene import SUGAR_DEMONSTRATION, SUGAR_NAMES
from ...srv import LearnPrimitives
from ..common.calls import call
from ..common.hosting import HostedNode, run_node
from ..common.parameters import Parameter
from . import CanceledError, SequenceClient

PARAMETERS = [
    Parameter("primitive_ids", "[]", "A JSON list of IDs; the empty list is the sugar task"),
    Parameter("strategy", "", "As in the goal"),
    Parameter("time_scale", 1.0, "As in the goal", (0.1, 100)),
    Parameter("json", False, "Print the outcome as JSON"),
]

_START_UP = 180.0  # s; the first run in Gazebo compiles a plugin
_PATIENCE = 60.0  # s


class DemoClient(HostedNode):
    def __init__(self) -> None:
        super().__init__("demo_client", PARAMETERS)
        self._learn = self.create_client(LearnPrimitives, "primitive_library/learn")
        self._report = self.create_client(Trigger, "simulated_arm/report")
        self._shown = -1

    def work(self) -> int:
        values = self.values
        if not (self._await(self._learn) and self._await(self._report)):
            return 0
        ids = json.loads(values["primitive_ids"]) or self._learn_sugar()
        with SequenceClient(self) as arm:
            try:
                result = arm.execute(
                    ids,
                    values["strategy"],
                    time_scale=values["time_scale"],
                    on_feedback=lambda feedback: self._show(feedback, arm),
                )
            except PoseDmpError as error:
                if self.stopping or isinstance(error, CanceledError):
                    return 0
                raise
        reply = call(self._report, Trigger.Request(), "simulated_arm", _PATIENCE)
        if not reply.success:
            raise PoseDmpError(reply.message)
        report = {"duration": round(result.duration, 3), **json.loads(reply.message)}
        print_report(report, values["json"])
        return 0 if report["success"] else 1

    def _await(self, service: Client) -> bool:
        deadline = time.monotonic() + _START_UP
        while not service.service_is_ready() and not self.stopping:
            if time.monotonic() > deadline:
                raise PoseDmpError(f"{service.srv_name} did not appear")
            time.sleep(0.05)
        return not self.stopping

    def _learn_sugar(self) -> list[str]:
        request = LearnPrimitives.Request(
            files=[str(SUGAR_DEMONSTRATION)], options=LearnOptions(names=SUGAR_NAMES, force=True)
        )
        reply = call(self._learn, request, "primitive_library", _PATIENCE, tries=6)
        if not reply.success:
            raise PoseDmpError(reply.message)
        learned = ", ".join(f"{each.id} ({each.duration:.1f} s)" for each in reply.primitives)
        print(f"learned {learned}", file=sys.stderr)
        return list(SUGAR_NAMES)

    def _show(self, feedback: ExecuteSequence.Feedback, arm: SequenceClient) -> None:
        if self.stopping:
            arm.cancel()
        tenth = int(10 * feedback.progress)
        if tenth > self._shown:
            self._shown = tenth
            error = f"tracking error {1000 * feedback.position_error:.1f} mm"
            print(f"{10 * tenth:3} %  {feedback.primitive_id:<12}  {error}", file=sys.stderr)


if __name__ == "__main__":
    sys.exit(run_node(DemoClient))
