"""Ways to join primitives. Each module here is a strategy, named after its file.

It defines `join(steps, options)`, which returns one path for each step. Each path starts on the
pose where the one before ends, and the last one ends at rest on its goal.
"""

import importlib
from collections.abc import Callable, Sequence

from ...errors import PoseDmpError
from ...geometry.path import Path
from ..plan import Options, Step

DEFAULT_STRATEGY = "overlap"
_NAMES = ("stop", "switch", "moving_target", "overlap", "bridge")


def strategy_names() -> list[str]:
    return list(_NAMES)


def find_strategy(name: str) -> Callable[[Sequence[Step], Options], list[Path]]:
    names = strategy_names()
    if name not in names:
        raise PoseDmpError(f"unknown strategy {name!r}; the valid ones are {', '.join(names)}")
    return importlib.import_module(f"{__name__}.{name}").join
