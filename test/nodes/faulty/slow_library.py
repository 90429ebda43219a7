"""A library that loads the primitive `slow` only once there is a file `go_on` in ROS_HOME."""

import os
import sys
import time
from pathlib import Path

from pose_dmp_ros.files import library
from pose_dmp_ros.nodes.library.node import main

load = library.primitive_from_json


def load_slowly(name, stream):
    print(f"loading {name}", flush=True)
    while name == "slow" and not Path(os.environ["ROS_HOME"], "go_on").exists():
        time.sleep(0.01)
    return load(name, stream)


library.primitive_from_json = load_slowly
sys.exit(main())
