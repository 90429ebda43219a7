"""`pose-dmp edit`: change a stored primitive, or take a change back."""

import shlex
import warnings
from argparse import Namespace
from dataclasses import replace
from itertools import accumulate

from ..errors import PoseDmpError, PoseDmpWarning
from ..files.library import Library
from ..files.library.history import History
from ..files.library.summary import summary_of
from ..files.library.usage import warn_of_tasks_using
from ..files.progress import working
from ..geometry.quaternion import norm
from ..learning import editing
from ..learning.gripper import action_in_words
from ..learning.primitive import Primitive
from .arguments.learning import EDITS, listed_names
from .output.columns import aligned, printable
from .output.parts import parts_table

_MOVED = 0.002  # m


def run(args: Namespace) -> int:
    library, edit = Library(args.library), _chosen_edit(args)
    history = History(library)
    if edit == "history":
        print(_history_table(history, args.id))
    elif edit == "undo":
        change = history.undo(args.id)
        print(printable(f"undid: {change.what}"))
        gone = [id for id in change.ids if not library.file(id).exists()]
        warn_of_tasks_using(library, gone, "which is gone now")
    else:
        old = list(dict.fromkeys([args.id, *([args.join] if edit == "join" else [])]))
        with working("editing"):
            what, new = _edited(library, edit, args)
        durations = (primitive.duration for primitive in new[:-1])
        starts = list(accumulate(durations, initial=args.from_time or 0.0))
        if args.plot and new:
            from .output.pictures import edit_figure
            from .output.plots import save_figure

            save_figure(edit_figure(list(map(library.get, old)), new, starts, what), args.plot)
        with working("saving"):
            history.change(what, new, old, args.force)
        changed = new[0].name if new else args.id
        undo = shlex.join(["pose-dmp", "edit", changed, "--library", str(args.library), "--undo"])
        print(printable(f"{what}; `{undo}` takes it back"))
        if new:
            print(parts_table([summary_of(each, judged=False) for each in new], starts))
        made = [primitive.name for primitive in new]
        warn_of_tasks_using(library, [id for id in old if id not in made], "which is gone now")
        if edit == "join":
            warn_of_tasks_using(library, [args.id], f"which now ends with {args.join!r}")
    return 0


def _chosen_edit(args: Namespace) -> str:
    given = {edit for name, edit in EDITS.items() if getattr(args, name) is not None}
    if len(given) != 1:
        raise PoseDmpError(
            "give one edit: --from and --to, --split, --join, --nudge, --rename, --remove, "
            "--undo or --history"
        )
    for option, edit in (("at", "nudge"), ("names", "split")):
        if getattr(args, option) is not None and edit not in given:
            raise PoseDmpError(f"--{option} goes with --{edit}")
    return given.pop()


def _edited(library: Library, edit: str, args: Namespace) -> tuple[str, list[Primitive]]:
    """What was done, in words, and what takes the primitive's place."""
    id = args.id
    if edit == "remove":
        return f"removed {id}", []
    old = library.get(id)
    if edit == "rename":
        return f"renamed {id} to {args.rename}", [replace(old, name=args.rename)]
    if edit == "join":
        return f"joined {args.join} to {id}", [editing.join(old, library.get(args.join))]
    if edit == "nudge":
        where = "the goal" if args.at is None else f"the path at {args.at:g} s"
        by = " ".join(f"{value:g}" for value in args.nudge)
        return f"moved {where} of {id} by {by}", [editing.nudge(old, args.nudge, args.at)]
    if edit == "split":
        names = listed_names(args.names) or [f"{id}_1", f"{id}_2"]
        if len(names) != 2:
            raise PoseDmpError(f"--names gives {len(names)} IDs, but a split has 2 parts")
        parts = zip(editing.split(old, args.split), names, strict=True)
        return f"split {id} at {args.split:g} s", [replace(part, name=name) for part, name in parts]
    new = editing.trim(old, args.from_time, args.to_time)
    action, moved = action_in_words(old.grip), norm((new.goal - old.goal)[:3])
    if action and moved > _MOVED:
        message = f"the gripper still {action} at the end of {id!r}, now {1000 * moved:.0f} mm away"
        warnings.warn(message, PoseDmpWarning, stacklevel=1)
    first = args.from_time or 0
    return f"kept {first:g} to {first + new.duration:.2f} s of {id}", [new]


def _history_table(history: History, id: str) -> str:
    rows = [
        [change.when, change.what + " (undone)" * change.undone, str(change.folder)]
        for change in history.changes(id)
    ]
    return aligned([["when", "change", "the files before it are in"], *rows], (0, 1, 2))
