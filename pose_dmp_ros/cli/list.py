"""`pose-dmp list`: the primitives in a library."""

import json
import warnings
from argparse import Namespace
from typing import Any

from ..errors import PoseDmpError, PoseDmpWarning
from ..files.library import Library
from ..learning.gripper import action_in_words
from ..learning.primitive import Primitive
from ..learning.straying import doubt_about
from .columns import aligned


def run(args: Namespace) -> int:
    library = Library(args.library)
    if not library.path.exists():
        raise PoseDmpError(f"there is no library at {library.path}; `pose-dmp learn` starts one")
    primitives = library.primitives()
    doubts = list(map(doubt_about, primitives))
    if args.json:
        print(json.dumps(list(map(_summary, primitives, doubts)), indent=2))
    else:
        print(_table(primitives, doubts))
    for primitive, doubt in zip(primitives, doubts, strict=True):
        if doubt:
            warnings.warn(f"{primitive.name}: {doubt}", PoseDmpWarning, stacklevel=1)
    return 0


def _table(primitives: list[Primitive], doubts: list[str]) -> str:
    columns = {
        "ID": [p.name for p in primitives],
        "duration": [f"{p.duration:.2f} s" for p in primitives],
        "kernels": [str(p.kernels) for p in primitives],
        "frame": [p.frame for p in primitives],
        "source": [p.source for p in primitives],
    }
    if any(p.grip for p in primitives):
        columns["gripper"] = [action_in_words(p.grip) for p in primitives]
    if any(p.objects for p in primitives):
        columns["objects"] = [", ".join(p.objects) for p in primitives]
    if any(doubts):
        columns["warning"] = ["implausible: learn it again" if doubt else "" for doubt in doubts]
    return aligned([list(columns), *zip(*columns.values(), strict=True)], (0, 3, 4, 5, 6, 7))


def _summary(primitive: Primitive, doubt: str) -> dict[str, Any]:
    grip = primitive.grip
    return {
        "id": primitive.name,
        "duration": primitive.duration,
        "kernels": primitive.kernels,
        "frame": primitive.frame,
        "source": primitive.source,
        "start": list(map(float, primitive.start)),
        "goal": list(map(float, primitive.goal)),
        "objects": {name: list(map(float, at)) for name, at in primitive.objects.items()},
        "gripper": primitive.gripper,
        "gripper_start": grip.start if grip else None,
        "gripper_kind": ("switch" if grip.switch else "width") if grip else None,
        "warning": doubt or None,
    }
