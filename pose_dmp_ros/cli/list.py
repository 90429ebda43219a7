"""`pose-dmp list`: the primitives in a library."""

import json
from argparse import Namespace
from typing import Any

from ..errors import PoseDmpError
from ..files.library import Library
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
    rows = [[p.name, f"{p.duration:.2f} s", str(p.kernels), p.frame, p.source] for p in primitives]
    print(aligned([["ID", "duration", "kernels", "frame", "source"], *rows], (0, 3, 4)))
    return 0


def _summary(primitive: Primitive) -> dict[str, Any]:
    return {
        "id": primitive.name,
        "duration": primitive.duration,
        "kernels": primitive.kernels,
        "frame": primitive.frame,
        "source": primitive.source,
        "start": list(map(float, primitive.start)),
        "goal": list(map(float, primitive.goal)),
    }
