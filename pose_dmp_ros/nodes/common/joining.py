"""Join the ROS graph, and again if the node came up deaf.

After a node is killed, its peers go on opening and removing its shared-memory port in Fast DDS.
Now and then one removes the port that the successor has just opened. The successor is then
discovered as usual, but no message ever reaches it.
"""

import re
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

import rclpy
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions

AnyNode = TypeVar("AnyNode", bound=Node)

_REMOVED_PORT = re.compile(rb"/fast(rtps|dds)_port\d+ \(deleted\)")


def join(make: Callable[[], AnyNode]) -> AnyNode:
    """Initialises rclpy. `make` may be called twice."""
    node = _start(make)
    if not _holds_a_removed_port():
        return node
    node.get_logger().warning("a shared-memory port of Fast DDS was removed; joining again")
    # Peers would remove the same port again, so it stays taken until the new node has another.
    keeper = Node("_port_keeper", use_global_arguments=False, enable_rosout=False)
    node.destroy_node()
    rclpy.shutdown()
    try:
        return _start(make)
    finally:
        keeper.destroy_node()


def _start(make: Callable[[], AnyNode]) -> AnyNode:
    # rclpy's own handlers would shut ROS down at once, before the arm has been braked.
    rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    return make()


def _holds_a_removed_port() -> bool:
    maps = Path("/proc/self/maps")
    return maps.exists() and bool(_REMOVED_PORT.search(maps.read_bytes()))
