"""`pose-dmp learn`: from recordings to primitives in a library."""

import math
from argparse import Namespace
from itertools import pairwise
from pathlib import Path

from ..files.library import Library, segment_names
from ..files.progress import Progress, working
from ..files.recordings import read_recording
from ..motion.errors import PoseDmpError
from ..motion.learning import fit_error, learn
from ..motion.primitive import Primitive
from ..motion.recording import Recording
from ..motion.segmentation import cut_indices
from .columns import aligned


def run(args: Namespace) -> int:
    library = Library(args.library)
    options = {key: getattr(args, key) for key in ("topic", "rate", "unit", "quaternion", "frame")}
    takes = [read_recording(file, **options) for file in args.files]
    first = takes[0]

    parts: list[Recording | list[Recording]]
    segmented = len(takes) == 1 and not args.no_segment
    if segmented:
        with working(f"segmenting {first.source}"):
            cuts = cut_indices(first)
        parts = [first.part(a, b) for a, b in pairwise(cuts)]
        starts = [float(first.times[i]) for i in cuts[:-1]]
    else:
        parts, starts = [takes if len(takes) > 1 else first], [0.0]
    names = _names(args, first.source, starts, segmented)
    library.check_new_ids(names, args.force)

    primitives, errors = [], []
    progress = Progress(f"learning {len(parts)} primitives", len(parts))
    for name, part in zip(names, parts, strict=True):
        with working(f"learning {name}"):
            primitives.append(learn(part, name, kernels=args.kernels, stiffness=args.stiffness))
            errors.append(fit_error(primitives[-1]))
        progress.update(len(primitives))

    # Drawn before saving: after a mistyped plot path, the same command can simply run again.
    if args.plot:
        from .plots import fit_figure, save_figure

        shown = first if len(takes) == 1 else primitives[0].demonstration
        save_figure(fit_figure(shown, primitives, starts), args.plot)
    with working("saving"):
        library.save(*primitives, force=args.force)
    print(_table(primitives, starts, errors))
    return 0


def _names(args: Namespace, source: str, starts: list[float], segmented: bool) -> list[str]:
    if args.names is None:
        name = Path(source).stem if args.name is None else args.name
        if not name:
            raise PoseDmpError("--name is empty")
        return segment_names(name, len(starts)) if segmented else [name]
    names = [name.strip() for name in args.names.split(",")]
    if len(names) == len(starts):
        return names
    if not segmented:
        raise PoseDmpError(
            f"--names gives {len(names)} IDs, but --no-segment and several takes give 1 primitive"
        )
    times = ", ".join(f"{start:.1f}" for start in starts[:12]) + (", ..." if starts[12:] else "")
    raise PoseDmpError(
        f"{source}: found {len(starts)} segment{'s' * (len(starts) > 1)} (starting at {times} s), "
        f"but --names gives {len(names)}; use --name to number them"
    )


def _table(
    primitives: list[Primitive], starts: list[float], errors: list[tuple[float, float]]
) -> str:
    rows = [
        [
            primitive.name,
            f"{start:.2f} s",
            f"{primitive.duration:.2f} s",
            str(primitive.kernels),
            f"{1000 * metres:.3f} mm  {math.degrees(radians):.3f} deg",
        ]
        for primitive, start, (metres, radians) in zip(primitives, starts, errors, strict=True)
    ]
    return aligned([["ID", "from", "duration", "kernels", "fit error (RMS)"], *rows])
