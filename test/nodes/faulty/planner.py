"""A planner that runs `stroll`, in one of the ways in which planners are written."""

import threading

import rclpy
from rclpy.node import Node

from pose_dmp_ros.nodes.client import SequenceClient

reader = rclpy.Context()
reader.init()
given = Node("reader", context=reader, automatically_declare_parameters_from_overrides=True)
way = given.get_parameter("way").value

handlers = rclpy.SignalHandlerOptions.NO if way == "no handlers" else rclpy.SignalHandlerOptions.ALL
rclpy.init(signal_handler_options=handlers)
node = Node("planner")
arm = SequenceClient(node)
if way == "thread":
    threading.Thread(target=arm.execute, args=[["stroll"]], daemon=True).start()
    # rclpy wakes its wait before it shuts down, so without a timer the next wait may never end.
    node.create_timer(0.1, lambda: None)
    rclpy.spin(node)
    raise SystemExit("ROS was shut down")  # between two waits, where spin raises nothing
else:
    arm.execute(["stroll"], **({"planner_timeout": 0.3} if way == "watched" else {}))
