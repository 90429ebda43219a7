"""The public `merge`, which can also read the task and the arm from files."""

import inspect
from functools import wraps
from pathlib import Path
from typing import Any

from ..errors import PoseDmpError
from ..planning import merging
from ..planning.motion import Motion
from .cell import read_cell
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
    if isinstance(settings.get("cell"), str | Path):
        settings["cell"] = read_cell(settings["cell"])
    if task is None:
        if urdf is not None or tip is not None:
            shaped = bool(settings.get("cell") or settings.get("obstacles"))
            settings["arm"] = read_arm(
                urdf, tip, shaped=shaped, commanded=bool(settings.get("joints"))
            )
        return merging.merge(*arguments, **settings)
    given = inspect.signature(merging.merge).bind_partial(*arguments, **settings).arguments
    if given.get("primitives"):
        raise PoseDmpError("give either primitives or a task")
    if isinstance(library, str | Path):
        library = Library(library)
    asked, arm, cell = read_task(task, library, given), given.get("arm"), given.get("cell")
    if urdf is not None or tip is not None:
        arm = read_arm(urdf, tip, shaped=bool(cell or asked.obstacles), commanded=asked.joints)
    world = merging.world_of(given.get("limits"), arm, given.get("start_joints"), cell)
    return merging.merge_task(asked, world, given.get("start"))


def _plain_signature() -> inspect.Signature:
    """Every argument, without its type, which would bury it in `help(merge)`."""
    inner = inspect.signature(merging.merge).parameters.values()
    own = inspect.signature(merge, follow_wrapped=False).parameters.values()
    listed = [*inner, *(each for each in own if each.kind == each.KEYWORD_ONLY)]
    return inspect.Signature([each.replace(annotation=each.empty) for each in listed])


merge.__signature__ = _plain_signature()  # type: ignore[attr-defined]
