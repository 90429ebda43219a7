"""The public `merge`, which can also read the task and the arm from files."""

import inspect
from functools import wraps
from pathlib import Path
from typing import Any

from ..errors import PoseDmpError
from ..planning import merging
from ..planning.motion import Motion
from ..world.world import World
from .library import Library
from .task_file import read_task
from .urdf import read_arm


@wraps(merging.merge)
def merge(
    *arguments: Any,
    task: str | Path | None = None,
    library: Library | str | Path | None = None,
    urdf: str | Path | None = None,
    tip: str | None = None,
    **settings: Any,
) -> Motion:
    if urdf is not None or tip is not None:
        settings["arm"] = read_arm(urdf, tip)
    if task is None:
        return merging.merge(*arguments, **settings)
    given = inspect.signature(merging.merge).bind_partial(*arguments, **settings).arguments
    if given.get("primitives"):
        raise PoseDmpError("give either primitives or a task")
    if isinstance(library, str | Path):
        library = Library(library)
    world = World(given.get("limits"), arm=given.get("arm"), joints=given.get("start_joints"))
    return merging.merge_task(read_task(task, library, given), world, given.get("start"))
