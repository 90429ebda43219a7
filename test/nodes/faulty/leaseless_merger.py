"""The real merger with one guard broken: after a freeze of any length, it goes on."""

import sys

from pose_dmp_ros.nodes.merger import node
from pose_dmp_ros.streaming.service import Service

Service.lease = property(lambda _: float("inf"), lambda *_: None)
sys.exit(node.main())
