"""Moving target: each primitive chases a goal that passes the via point at a chosen velocity."""

import warnings
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from ...errors import PoseDmpWarning
from ...geometry import pose
from ...geometry.path import Path, at_rest
from ...geometry.quaternion import norm
from ...tasks.task import Task
from ...world.world import World
from ..rollout.hand_over import entered
from ..steps.placing import PlacedStep
from .bridge_search import evenly_spaced, in_tolerances
from .crossing import chosen_twist

DEFAULT_SPEEDS = (0.01, 0.01)  # m/s and rad/s at time scale 1
_CHASE = 1.0  # s at time scale 1: how long before the via point the target takes over
_SAMPLES = 100  # on each side of the via point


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
        chosen = task.crossing_speed is not None or step.crossing_twist is not None
        if chosen and not task.hurried and _strays(paths[-1], start, step, following, task):
            warnings.warn(
                f"at the chosen crossing velocity, the moving target after {step.primitive.name!r} "
                "does not keep within the path tolerance",
                PoseDmpWarning,
                stacklevel=2,
            )
    return [*paths, steps[-1].path]


def _strays(
    chasing: Path, start: float, step: PlacedStep, following: PlacedStep, task: Task
) -> bool:
    """Whether the crossing leaves the two steps' own paths, or runs backwards along them."""
    frequency = np.sqrt(following.primitive.stiffness) / task.time_scale
    leaving = entered(following.path, chasing.states(chasing.duration), frequency)
    before = np.linspace(start, chasing.duration, _SAMPLES)
    after = np.linspace(0.0, _CHASE * task.time_scale, _SAMPLES)
    scale = in_tolerances(task.path_tolerance)
    ahead, *_ = evenly_spaced(
        scale * np.vstack([step.path.poses(before), following.path.poses(after)])
    )
    for point in scale * np.vstack([chasing.poses(before), leaving.poses(after)]):
        near = norm(ahead - point) <= 1
        if not near.any():
            return True
        ahead = ahead[near.argmax() :]
    return False
