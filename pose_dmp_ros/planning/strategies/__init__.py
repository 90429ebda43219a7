"""Ways to join steps.

A `join(steps, task, world)` returns one path for each step. Each path starts on the pose where the
one before ends, and the last one ends at rest on its goal.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from ...geometry.path import Path
from ...tasks.task import Task
from ...world.world import World
from ..steps.placing import PlacedStep
from . import bridge, moving_target, overlap, stop, switch


class Strategy(NamedTuple):
    join: Callable[[Sequence[PlacedStep], Task, World], list[Path]]
    takes_crossings: bool = False  # it can pass a via point at a velocity that the user chose
    always_rests: bool = False


STRATEGIES = {
    "stop": Strategy(stop.join, always_rests=True),
    "switch": Strategy(switch.join),
    "moving_target": Strategy(moving_target.join, takes_crossings=True),
    "overlap": Strategy(overlap.join),
    "bridge": Strategy(bridge.join, takes_crossings=True),
}
