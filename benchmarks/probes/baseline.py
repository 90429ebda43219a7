"""The loops that the merger is held against. SIGUSR1 runs one for 3 s, and SIGUSR2 the other."""

import signal
import time

import rclpy
from geometry_msgs.msg import PoseStamped, TwistStamped
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.qos import qos_profile_sensor_data

TICKS = 3000


class Baseline(Node):
    def __init__(self) -> None:
        super().__init__("baseline")
        self._poses = self.create_publisher(PoseStamped, "target_pose", 10)
        self._twists = self.create_publisher(TwistStamped, "target_twist", 10)
        self._pose, self._twist = PoseStamped(), TwistStamped()

    def run_bare_thread(self) -> None:
        """Two constant messages, at absolute deadlines."""
        due = time.monotonic()
        for _ in range(TICKS):
            due += 0.001
            time.sleep(max(due - time.monotonic(), 0.0))
            self._publish()

    def run_timer(self) -> None:
        """The merger's input and output in plain rclpy, without its computation."""
        executor = SingleThreadedExecutor()
        executor.add_node(self)
        poses = self.create_subscription(
            PoseStamped, "current_pose", lambda _: None, qos_profile_sensor_data
        )
        timer, end = self.create_timer(0.001, self._publish), time.monotonic() + TICKS / 1000
        while time.monotonic() < end:
            executor.spin_once()
        self.destroy_timer(timer)
        self.destroy_subscription(poses)
        executor.remove_node(self)

    def _publish(self) -> None:
        self._poses.publish(self._pose)
        self._twists.publish(self._twist)


if __name__ == "__main__":
    signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGUSR1, signal.SIGUSR2, signal.SIGTERM])
    rclpy.init()
    node = Baseline()
    runs = {signal.SIGUSR1: node.run_bare_thread, signal.SIGUSR2: node.run_timer}
    print("ready", flush=True)
    while run := runs.get(signal.sigwait([*runs, signal.SIGTERM])):
        run()
