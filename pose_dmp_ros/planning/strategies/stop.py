"""Stop and go: each primitive runs to rest on its goal before the next one starts."""

from collections.abc import Sequence

from ...geometry.path import Path
from ...tasks.task import Task
from ...world.world import World
from ..steps.placing import PlacedStep


def join(steps: Sequence[PlacedStep], task: Task, world: World) -> list[Path]:
    return [step.path for step in steps]
