"""Moving target: each primitive chases a goal that passes the via point at a chosen velocity."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from ...geometry import pose
from ...geometry.path import Path, at_rest
from ...tasks.task import Task
from ...world.world import World
from ..placing import PlacedStep
from .crossing import chosen_twist

DEFAULT_SPEEDS = (0.01, 0.01)  # m/s and rad/s at time scale 1
_CHASE = 1.0  # s at time scale 1: how long before the via point the target takes over


def join(steps: Sequence[PlacedStep], task: Task, world: World) -> list[Path]:
    speeds = task.crossing_speed
    if speeds is None:
        speeds = [speed / task.time_scale for speed in DEFAULT_SPEEDS]
    paths = []
    for step, following in pairwise(steps):
        twist = chosen_twist(step, following, speeds)
        assert twist is not None
        path = step.path
        start = path.cut_time(max(0.0, path.duration - _CHASE * task.time_scale))
        offsets = np.array([at_rest(pose.IDENTITY)] * 2)
        offsets[1, 1] = pose.rate_from_twist(pose.IDENTITY, twist)
        paths.append(path.displaced(start, path.duration, offsets))
    return [*paths, steps[-1].path]
