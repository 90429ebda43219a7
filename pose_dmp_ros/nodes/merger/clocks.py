"""The time that the merger's loop runs on, in whole nanoseconds."""

import time

from rcl_interfaces.msg import SetParametersResult
from rclpy.node import Node
from rclpy.parameter import Parameter
from rosgraph_msgs.msg import Clock

from ...faults import Code, Fault
from ..common.inputs.polling import Inbox, best_effort
from ..common.messages.wire import SECOND, read_clock

_POLL = 0.0004  # s
_STALL = 0.25  # s of wall time


class WallClock:
    """System time, read from the steady clock so that it never steps during a motion."""

    stalled = False

    def __init__(self) -> None:
        self.synchronise()

    def synchronise(self) -> None:
        self._offset = time.time_ns() - time.monotonic_ns()

    def now(self) -> int:
        return time.monotonic_ns() + self._offset

    def wait(self, nanoseconds: int) -> None:
        time.sleep(nanoseconds / SECOND)

    def fault(self) -> Fault | None:
        return None


class SimulationClock:
    def __init__(self, node: Node) -> None:
        self._node = node
        # rclpy's own subscription would run the executor for every message.
        for subscription in list(node.subscriptions):
            if subscription.msg_type is Clock:
                node.destroy_subscription(subscription)
        self._inbox = Inbox(node, Clock, "/clock", best_effort(1))
        self._time: int | None = None
        self._changed = time.monotonic()

    @property
    def stalled(self) -> bool:
        return time.monotonic() - self._changed > _STALL

    def synchronise(self) -> None:
        pass

    def now(self) -> int:
        data = self._inbox.take()
        if data and (told := read_clock(data)) != self._time:
            self._time, self._changed = told, time.monotonic()
        return self._time or 0

    def wait(self, nanoseconds: int) -> None:
        time.sleep(_POLL)

    def fault(self) -> Fault | None:
        topic = self._inbox.topic
        if self._time is None:
            return Fault(Code.CLOCK_FAULT, f"use_sim_time is set, but nothing has come on {topic}")
        if self.stalled and not self._node.count_publishers(topic):
            return Fault(Code.CLOCK_FAULT, f"the simulation has ended: nobody publishes {topic}")
        return None


def clock_for(node: Node) -> WallClock | SimulationClock:
    def keep_the_clock(parameters: list[Parameter]) -> SetParametersResult:
        if any(parameter.name == "use_sim_time" for parameter in parameters):
            return SetParametersResult(reason="use_sim_time is read once, at the start")
        return SetParametersResult(successful=True)

    node.add_on_set_parameters_callback(keep_the_clock)
    return SimulationClock(node) if node.get_parameter("use_sim_time").value else WallClock()
