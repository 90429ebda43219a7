"""The merger's entry on /diagnostics."""

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from rclpy.node import Node

from ...streaming.pacer import Pacer
from ...streaming.streamer import Streamer
from ..common.messages.conversions import msg_from_time


class Diagnostics:
    def __init__(self, node: Node, streamer: Streamer, pacer: Pacer) -> None:
        self._publisher = node.create_publisher(DiagnosticArray, "/diagnostics", 10)
        self._name = node.get_fully_qualified_name()
        self._streamer, self._pacer = streamer, pacer
        self._freezes = 0

    def publish(self, now: int) -> None:
        streamer, pacer = self._streamer, self._pacer
        level, message = DiagnosticStatus.OK, "moving" if streamer.running else "idle"
        if pacer.freezes > self._freezes:
            level, message = DiagnosticStatus.WARN, "the loop was frozen"
        elif fault := streamer.measured.fault:
            level, message = DiagnosticStatus.WARN, str(fault)
        self._freezes = pacer.freezes
        timing = pacer.take_timing()
        values = {
            "loop_rate_hz": f"{timing.rate:.1f}",
            "jitter_us": f"{1e6 * timing.jitter:.0f}",
            "worst_lateness_us": f"{1e6 * timing.worst_lateness:.0f}",
            "overruns": str(pacer.overruns),
            "freezes": str(pacer.freezes),
            "speed_scale": f"{streamer.speed:g}",
        }
        status = DiagnosticStatus(level=level, name=self._name, message=message)
        status.values = [KeyValue(key=key, value=value) for key, value in values.items()]
        report = DiagnosticArray(status=[status])
        report.header.stamp = msg_from_time(now)
        self._publisher.publish(report)
