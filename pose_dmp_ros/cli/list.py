"""`pose-dmp list`: the primitives in a library."""

import json
from argparse import Namespace
from typing import Any

from ..errors import PoseDmpError
from ..files.library import Library
from ..learning.gripper import action_in_words
from ..learning.primitive import Primitive
from .columns import aligned


def run(args: Namespace) -> int:
    library = Library(args.library)
    if not library.path.exists():
        raise PoseDmpError(f"there is no library at {library.path}; `pose-dmp learn` starts one")
    primitives = library.primitives()
    if args.json:
        print(json.dumps([_summary(primitive) for primitive in primitives], indent=2))
        return 0
    print(_table(primitives))
    return 0


def _table(primitives: list[Primitive]) -> str:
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
    return aligned([list(columns), *zip(*columns.values(), strict=True)], (0, 3, 4, 5, 6))


def _summary(primitive: Primitive) -> dict[str, Any]:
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
    }
