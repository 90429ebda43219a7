"""Ten minutes of goals, with default parameters, beside nodes that come and go."""

import subprocess
import sys
import threading
import time
from collections import Counter
from contextlib import suppress

from .loop import triangle_rig
from .measuring import verdict

DURATION = 600.0  # s
VISITOR = """
import rclpy
from geometry_msgs.msg import PoseStamped
rclpy.init()
node = rclpy.create_node("visitor")
node.create_publisher(PoseStamped, "visitor", 1)
rclpy.spin(node)
"""


def visit(end: float, counts: Counter[str]) -> None:
    """Three at a time. Of each three, one is killed."""
    while time.monotonic() < end:
        command = [sys.executable, "-c", VISITOR]
        visitors = [subprocess.Popen(command, stderr=subprocess.DEVNULL) for _ in range(3)]
        time.sleep(4.0)
        visitors[0].kill()
        for visitor in visitors:
            visitor.terminate()
            with suppress(subprocess.TimeoutExpired):
                visitor.wait(3)
            visitor.kill()  # rclpy loses a signal that comes while it starts
            visitor.wait()
            counts["visitors"] += 1


def main() -> None:
    counts: Counter[str] = Counter()
    with triangle_rig() as rig:
        end = time.monotonic() + DURATION
        visits = threading.Thread(target=visit, args=(end, counts))
        visits.start()
        while time.monotonic() < end:
            counts["goals"] += 1
            result = rig.run("abc")
            rig.arm.forget()
            if result.error_code:
                counts["aborts"] += 1
                print(result.error_msg, flush=True)
        visits.join()
    verdict(
        f"aborts in {counts['goals']} goals, beside {counts['visitors']} nodes", counts["aborts"], 0
    )


if __name__ == "__main__":
    main()
