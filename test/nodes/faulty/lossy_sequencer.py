"""The real sequencer, which loses replies as Fast DDS does before it has matched a client.

While its log's folder holds a file named after a kind of reply, none of that kind leaves.
"""

import os
import sys
from pathlib import Path

from rclpy.impl.implementation_singleton import rclpy_implementation

from pose_dmp_ros.nodes.sequencer.node import main


def lose(kind):
    name, server = f"send_{kind}_response", rclpy_implementation.ActionServer
    send, flag = getattr(server, name), Path(os.environ["ROS_HOME"], f"lose_{kind}")
    setattr(server, name, lambda *arguments: flag.exists() or send(*arguments))


for kind in ("goal", "result", "cancel"):
    lose(kind)
sys.exit(main())
