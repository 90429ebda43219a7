"""For `pose-dmp demo --serve`: says when the simulated arm is ready for a planner's goals."""

import sys
import time

from rclpy.action import ActionClient
from std_srvs.srv import Trigger

from ...action import ExecuteSequence
from ...srv import GetPrimitives
from ..common.hosting import HostedNode, run_node


class Announcer(HostedNode):
    def __init__(self) -> None:
        super().__init__("demo_announcer", [])
        self._checks = [
            self.create_client(Trigger, "simulated_arm/report").service_is_ready,
            self.create_client(GetPrimitives, "primitive_library/get").service_is_ready,
            ActionClient(self, ExecuteSequence, "execute_sequence").server_is_ready,
            lambda: self.count_publishers("target_pose") > 0,
        ]

    def work(self) -> int:
        while not all(check() for check in self._checks):
            if self.stopping:
                return 0
            time.sleep(0.05)
        print(
            f"ready for goals in the namespace {self.get_namespace()}; Ctrl-C ends it", flush=True
        )
        return super().work()


if __name__ == "__main__":
    sys.exit(run_node(Announcer))
