"""The simulated task, which the simulated arm builds and the demo's planner is told about."""

from typing import Any

from ....sim.layout import Moves
from ....sim.tasks import OBJECT_NAMES
from .declaring import Parameter

SCENE = Parameter(
    "scene", "sugar", "What stands on the table", choices=("sugar", "empty", "pick_place")
)
MOVES = [
    Parameter(
        f"move.{name}", (0.0, 0.0, 0.0), f"Moves the {name}: x and y in m, turn in rad", (-100, 100)
    )
    for name in OBJECT_NAMES
]


def moves_from(values: dict[str, Any]) -> Moves:
    return {name: move for name in OBJECT_NAMES if any(move := values[f"move.{name}"])}
