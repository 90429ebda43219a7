"""Ways to join primitives. Each module here is a strategy, named after its file.

It defines `join(steps, options)`, which returns one path for each step. Each path starts on the
pose where the one before ends, and the last one ends at rest on its goal.
"""

import importlib
import pkgutil
from collections.abc import Callable, Sequence

from ...errors import PoseDmpError
from ...geometry.path import Path
from ..plan import Options, Step

DEFAULT_STRATEGY = "overlap"
_ORDER = {"stop": 0, "switch": 1, "moving_target": 2, "overlap": 3}  # as in the paper


def strategy_names() -> list[str]:
    names = [module.name for module in pkgutil.iter_modules(__path__)]
    return sorted(names, key=lambda name: _ORDER.get(name, len(_ORDER)))


def find_strategy(name: str) -> Callable[[Sequence[Step], Options], list[Path]]:
    names = strategy_names()
    if name not in names:
        raise PoseDmpError(f"unknown strategy {name!r}; the valid ones are {', '.join(names)}")
    return importlib.import_module(f"{__name__}.{name}").join
