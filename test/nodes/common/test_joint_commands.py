"""The bytes for joint controllers, against rclpy's own reading of them."""

import numpy as np
import pytest
from rclpy.serialization import deserialize_message
from std_msgs.msg import Float64MultiArray
from trajectory_msgs.msg import JointTrajectory

from pose_dmp_ros.nodes.common.messages.joint_commands import write_positions, write_trajectory


def test_positions():
    message = deserialize_message(write_positions([0.5, -1.25, 3.0]), Float64MultiArray)
    assert message == Float64MultiArray(data=[0.5, -1.25, 3.0])


@pytest.mark.parametrize("names", [["a"], ["elbow", "Gelenk_ü"], [f"joint_{i}" for i in range(7)]])
def test_a_trajectory(names):
    points = np.random.default_rng(0).normal(size=(3, 3, len(names)))
    times = np.array([0, 10_000_000, 2_500_000_000])
    data = write_trajectory(12_000_000_034, names, times, points)
    message = deserialize_message(data, JointTrajectory)
    assert (message.header.stamp.sec, message.header.stamp.nanosec) == (12, 34)
    assert message.joint_names == names
    assert np.array_equal(
        [(p.positions, p.velocities, p.accelerations) for p in message.points], points
    )
    assert not any(point.effort for point in message.points)
    read = [(p.time_from_start.sec, p.time_from_start.nanosec) for p in message.points]
    assert read == [(0, 0), (0, 10_000_000), (2, 500_000_000)]
