"""The real merger, which freezes itself as the first command to start arrives."""

import os
import signal
import sys

from pose_dmp_ros.nodes.merger.node import Merger, main

start = Merger._start


def freeze_and_start(*arguments):
    Merger._start = start
    os.kill(os.getpid(), signal.SIGSTOP)
    start(*arguments)


Merger._start = freeze_and_start
sys.exit(main())
