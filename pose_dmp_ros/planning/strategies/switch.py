"""Early switch: near its goal, a primitive hands its pose and velocity to the next one."""

from collections.abc import Sequence

import numpy as np

from ...geometry import pose
from ...geometry.path import Path
from ...geometry.quaternion import Array
from ...tasks.task import Task
from ...world.world import World
from ..steps.placing import PlacedStep


def join(steps: Sequence[PlacedStep], task: Task, world: World) -> list[Path]:
    paths: list[Path] = []
    here = steps[0].path.poses(0.0)
    for step in steps:
        site = step.site
        path = site.place(site.shown, here) if site else step.primitive.path(here, step.goal)
        path = path.scaled(task.time_scale)
        if step is not steps[-1]:
            path = path.between(0.0, _switch_time(path, step.goal, task))
        here = path.poses(path.duration)
        paths.append(path)
    return paths


def _switch_time(path: Path, goal: Array, task: Task) -> float:
    """When position and orientation are both within the threshold for good.

    So neither a slow start nor a pass by the goal switches. At least half of the primitive runs.
    """

    def outside(times: Array) -> np.ndarray:
        if task.switch_speed is None:
            distances = pose.sizes(pose.difference(path.poses(times), goal))
            return distances.max(axis=1) > task.switch_distance
        return pose.rate_sizes(path.derivative(times, 1)).max(axis=1) > task.switch_speed

    times = path.grid(8)
    times = times[times >= path.duration / 2]
    for _ in range(2):  # the second pass refines the first
        last = np.flatnonzero(outside(times[:-1])).max(initial=-1)
        early, late = times[max(last, 0)], times[last + 1]
        times = np.linspace(early, late, 64)
    return path.cut_time(late)
