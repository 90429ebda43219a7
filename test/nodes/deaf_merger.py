"""A merger that loses its own shared-memory port as it starts, as a peer's clean-up can make it."""

import os
import re
import sys
from pathlib import Path

from pose_dmp_ros.nodes.common.hosting import run_node
from pose_dmp_ros.nodes.merger.node import Merger


class DeafOnce(Merger):
    struck = False

    def __init__(self):
        super().__init__()
        if not DeafOnce.struck:
            DeafOnce.struck = True
            # Fast DDS keeps a lock file open beside each port that only this process reads.
            files = (link.resolve() for link in Path("/proc/self/fd").iterdir())
            locks = [str(file) for file in files if file.match("/dev/shm/fast*_port*_el")]
            for_data = max(locks, key=lambda lock: int(re.findall(r"\d+", lock)[-1]))
            os.unlink(for_data.removesuffix("_el"))


if __name__ == "__main__":
    sys.exit(run_node(DeafOnce))
