"""Show a plan's path, objects and bodies, as RViz reads them."""

import threading
import time
import traceback
from functools import partial

import numpy as np
from nav_msgs.msg import Path
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile

from ...planning.plan import Plan
from ..common.messages.conversions import MOST_PATH_POSES, path_from_samples
from ..common.messages.object_markers import ObjectMarkers
from .body_markers import body_markers

_RESPITE = 0.5  # s; of the plans that come meanwhile, as from a camera, the last is shown


class Preview:
    def __init__(self, node: Node) -> None:
        latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        self._paths = node.create_publisher(Path, "planned_path", latched)
        self._markers = ObjectMarkers(node)
        self._context = node.context
        self._news = threading.Event()
        # Building a long path is slow, and must not hold up the heartbeat.
        threading.Thread(target=self._work, daemon=True).start()

    def show(self, plan: Plan, frame: str) -> None:
        self._newest = plan, frame
        self._news.set()

    def _work(self) -> None:
        while self._news.wait():
            self._news.clear()
            plan, frame = self._newest
            try:
                self._paths.publish(path_of(plan, frame))
                shown = {each.name: each.shown for each in plan.objects}
                now = {each.name: each.now for each in plan.objects}
                self._markers.show(shown, now, frame, partial(body_markers, plan))
            except Exception:
                if self._context.ok():
                    traceback.print_exc()
            time.sleep(_RESPITE)


def path_of(plan: Plan, frame: str) -> Path:
    rollout, duration = plan.rollout, plan.path.duration
    if rollout and rollout.times[0] == 0 and rollout.times[-1] >= duration:
        return path_from_samples(rollout.times, rollout.poses, frame)
    times = np.linspace(0.0, duration, MOST_PATH_POSES // 4)
    return path_from_samples(times, plan.path.poses(times), frame)
