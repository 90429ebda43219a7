"""The simulated scene, which the simulated arm builds and the demo's planner is told about."""

import json
from contextlib import suppress
from typing import Any

from ....errors import PoseDmpError
from ....sim.built_in import OBJECT_NAMES
from ....sim.moves import Moves
from .declaring import Parameter

SCENE = [
    Parameter(
        "scene",
        "sugar",
        "What stands on the table",
        choices=("sugar", "empty", "pick_place", "wipe", "button", "peg", "clean_up"),
    ),
    Parameter("cell", "", "A cell file, in place of the scene's own"),
    *(
        Parameter(
            f"move.{name}",
            (0.0, 0.0, 0.0),
            f"Moves the {name}: x and y in m, turn in rad",
            (-100, 100),
        )
        for name in OBJECT_NAMES
    ),
    Parameter("moves", "{}", "The same for any body, as JSON by its name"),
]


def moves_from(values: dict[str, Any]) -> Moves:
    named = {name: move for name in OBJECT_NAMES if any(move := values[f"move.{name}"])}
    return named | json_in(values, "moves", {"cup": [0.1, 0, 0]})


def json_in(values: dict[str, Any], name: str, like: Any) -> Any:
    with suppress(json.JSONDecodeError):
        if isinstance(data := json.loads(values[name]), type(like)):
            return data
    raise PoseDmpError(f"{name} is {values[name]!r}; it must be JSON like {json.dumps(like)}")
