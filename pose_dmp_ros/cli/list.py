"""`pose-dmp list`: the primitives and the tasks in a library."""

import json
import warnings
from argparse import Namespace
from typing import Any

from ..errors import PoseDmpError, PoseDmpWarning
from ..files.library import Library
from ..files.library.names import in_words
from ..files.library.summary import Summary
from ..files.library.usage import primitives_by_task
from ..learning.gripper import action_in_words
from .output.columns import aligned


def run(args: Namespace) -> int:
    library = Library(args.library)
    if not library.path.exists():
        raise PoseDmpError(f"there is no library at {library.path}; `pose-dmp learn` starts one")
    tasks = primitives_by_task(library)
    summaries = [] if args.tasks else library.summaries()
    if args.json:
        listed = [{"task": name, "primitives": ids} for name, ids in tasks.items()]
        # One on a line: with `indent`, Python's JSON writer is ten times as slow.
        lines = map(json.dumps, listed if args.tasks else map(fields_of, summaries))
        print("[" + ",".join(f"\n  {line}" for line in lines) + "\n]")
    elif args.tasks:
        print(_task_table(tasks, library))
    else:
        print(_table(summaries) + (f"\n\n{_task_table(tasks, library)}" if tasks else ""))
    for each in summaries:
        if each.warning:
            warnings.warn(f"{each.name}: {each.warning}", PoseDmpWarning, stacklevel=1)
    return 0


def _table(summaries: list[Summary]) -> str:
    columns = {
        "ID": [s.name for s in summaries],
        "duration": [f"{s.duration:.2f} s" for s in summaries],
        "kernels": [str(s.kernels) for s in summaries],
        "frame": [s.frame for s in summaries],
        "source": [s.source for s in summaries],
    }
    if any(s.grip for s in summaries):
        columns["gripper"] = [action_in_words(s.grip) for s in summaries]
    if any(s.objects for s in summaries):
        columns["objects"] = [", ".join(s.objects) for s in summaries]
    if any(s.warning for s in summaries):
        columns["warning"] = [s.warning and "implausible: learn it again" for s in summaries]
    return aligned([list(columns), *zip(*columns.values(), strict=True)], (0, 3, 4, 5, 6, 7))


def _task_table(tasks: dict[str, list[str]], library: Library) -> str:
    known = set(library.ids())
    rows = [
        [name, in_words([id if id in known else f"{id} (missing)" for id in ids])]
        for name, ids in tasks.items()
    ]
    return aligned([["task", "primitives"], *rows], (0, 1))


def fields_of(summary: Summary) -> dict[str, Any]:
    grip = summary.grip
    return {
        "id": summary.name,
        "duration": summary.duration,
        "kernels": summary.kernels,
        "frame": summary.frame,
        "source": summary.source,
        "start": summary.start,
        "goal": summary.goal,
        "objects": summary.objects,
        "gripper": grip.end if grip else None,
        "gripper_start": grip.start if grip else None,
        "gripper_kind": ("switch" if grip.switch else "width") if grip else None,
        "warning": summary.warning or None,
    }
