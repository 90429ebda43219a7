"""Join the steps with a strategy, and rest where a rest is asked for."""

from collections.abc import Collection, Sequence
from itertools import pairwise

import numpy as np

from ...errors import PoseDmpError
from ...geometry.path import SHORTEST_PIECE, Path, at_rest
from ...tasks.task import Task
from ...world.world import World
from ..steps.placing import PlacedStep
from . import STRATEGIES

_SETTLING = 12.0  # time constants in which the spring loses a step in the velocity
_NO_STEP = 1e-6


def join(
    steps: Sequence[PlacedStep], task: Task, world: World, rests: Collection[int]
) -> list[Path]:
    """One path for each step. A strategy ends at rest, so it gets the steps from rest to rest."""
    strategy = STRATEGIES[task.strategy]
    for step in (step for step in steps if step.crossing_twist is not None):
        if step.index in rests:
            raise PoseDmpError(
                f"step {step.index} has a crossing twist, but the motion has to rest after it, "
                "for stop_after or for the gripper"
            )
        if not strategy.takes_crossings:
            able = " or ".join(
                repr(name) for name, s in sorted(STRATEGIES.items()) if s.takes_crossings
            )
            raise PoseDmpError(
                f"step {step.index} has a crossing twist, which {task.strategy!r} cannot follow; "
                f"use {able}"
            )
    ends = sorted({0, len(steps), *(int(index) + 1 for index in rests)})
    paths = []
    for first, end in pairwise(ends):
        group = strategy.join(steps[first:end], task, world)
        if end - 1 in rests:
            stiffness = min(step.primitive.stiffness for step in steps[first:end])
            group[-1] = _settled(group, _SETTLING * task.time_scale / np.sqrt(stiffness))
        paths += group
    return paths


def _settled(group: Sequence[Path], settling: float) -> Path:
    """The last path, standing at its end until the spring has lost what a hand-over left."""
    last = group[-1]
    for before, after in reversed(list(pairwise(group))):
        settling -= after.duration
        if settling < SHORTEST_PIECE:
            break
        if np.abs(before.states(before.duration) - after.states(0.0)).max() > _NO_STEP:
            end = at_rest(last.derivative(last.duration, 0))
            return Path.joined([last, Path.through([0.0, settling], np.array([end, end]))])
    return last
