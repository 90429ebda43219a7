"""No packet of a test or a demo may reach a robot on the network."""

import os
from pathlib import Path

import psutil
import pytest
from rclpy.utilities import get_rmw_implementation_identifier
from rig import ROOT

from pose_dmp_ros.sim.loopback import loopback_environment


def test_every_socket_is_on_loopback_and_no_memory_is_shared(rig):
    if "fastrtps" not in get_rmw_implementation_identifier():
        pytest.skip("the profile is for Fast DDS")
    for pid in (os.getpid(), *(process.pid for process in rig.processes.values())):
        sockets = psutil.Process(pid).net_connections("udp")
        assert {socket.laddr.ip for socket in sockets} == {"127.0.0.1"}
        assert "/dev/shm/fast" not in Path(f"/proc/{pid}/maps").read_text()


def test_ros_confines_the_traffic_where_the_profile_would_not_load(monkeypatch, tmp_path):
    assert loopback_environment(tmp_path)["ROS_AUTOMATIC_DISCOVERY_RANGE"] == "LOCALHOST"
    monkeypatch.setenv("RMW_IMPLEMENTATION", "rmw_cyclonedds_cpp")
    assert loopback_environment(ROOT / "config")["ROS_AUTOMATIC_DISCOVERY_RANGE"] == "LOCALHOST"
