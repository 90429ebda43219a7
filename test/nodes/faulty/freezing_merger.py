"""The real merger, which freezes itself as the first command to start arrives."""

import os
import signal
import sys

from pose_dmp_ros.nodes.merger.node import main
from pose_dmp_ros.streaming.protocol import Start
from pose_dmp_ros.streaming.service import Service

prepare = Service.prepare


def freeze_and_prepare(service, command):
    if isinstance(command, Start):
        Service.prepare = prepare
        os.kill(os.getpid(), signal.SIGSTOP)
    return prepare(service, command)


Service.prepare = freeze_and_prepare
sys.exit(main())
