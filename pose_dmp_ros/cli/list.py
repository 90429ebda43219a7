"""`pose-dmp list`: the primitives and the tasks in a library."""

import json
import warnings
from argparse import Namespace
from typing import Any

from ..errors import PoseDmpError, PoseDmpWarning
from ..files.library import Library
from ..files.library.summary import Summary
from ..learning.gripper import action_in_words
from .columns import aligned


def run(args: Namespace) -> int:
    library = Library(args.library)
    if not library.path.exists():
        raise PoseDmpError(f"there is no library at {library.path}; `pose-dmp learn` starts one")
    summaries = library.summaries()
    if args.json:
        # One on a line: with `indent`, Python's JSON writer is ten times as slow.
        print("[" + ",".join(f"\n  {json.dumps(_fields(each))}" for each in summaries) + "\n]")
    else:
        print(_table(summaries))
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


def _fields(summary: Summary) -> dict[str, Any]:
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
