"""The public `merge`, which can also read the arm from a file."""

from functools import wraps
from pathlib import Path
from typing import Any

from ..planning import merging
from ..planning.motion import Motion
from .urdf import read_arm


@wraps(merging.merge)
def merge(
    *arguments: Any, urdf: str | Path | None = None, tip: str | None = None, **settings: Any
) -> Motion:
    if urdf is not None or tip is not None:
        settings["arm"] = read_arm(urdf, tip)
    return merging.merge(*arguments, **settings)
