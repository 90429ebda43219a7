"""Show a plan's path and objects, as RViz reads them."""

import queue
import threading
import traceback

from nav_msgs.msg import Path
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile

from ...planning.plan import Plan
from ..common.messages.conversions import path_from_samples
from ..common.messages.object_markers import ObjectMarkers


class Preview:
    def __init__(self, node: Node) -> None:
        latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        self._paths = node.create_publisher(Path, "planned_path", latched)
        self._markers = ObjectMarkers(node)
        self._context = node.context
        self._waiting: queue.SimpleQueue[tuple[Plan, str, Path | None]] = queue.SimpleQueue()
        # Building a long path is slow, and must not hold up the heartbeat.
        threading.Thread(target=self._work, daemon=True).start()

    def show(self, plan: Plan, frame: str, path: Path | None = None) -> None:
        self._waiting.put((plan, frame, path))

    def _work(self) -> None:
        while True:
            plan, frame, path = self._waiting.get()
            try:
                times = plan.path.grid(16)
                self._paths.publish(path or path_from_samples(times, plan.path.poses(times), frame))
                shown = {each.name: each.shown for each in plan.objects}
                self._markers.show(shown, {each.name: each.now for each in plan.objects}, frame)
            except Exception:
                if self._context.ok():
                    traceback.print_exc()
