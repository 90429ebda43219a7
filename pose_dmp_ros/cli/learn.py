"""`pose-dmp learn`: from recordings to primitives in a library."""

import math
from argparse import Namespace

from ..files.library import Library
from ..files.progress import working
from ..files.recordings import read_recording
from ..files.teaching import learn_parts
from ..learning.fitting import fit_error
from ..learning.gripper import action_in_words
from ..learning.primitive import Primitive
from .arguments.shared import named_poses
from .columns import aligned

_READING = (
    *("topic", "rate", "unit", "quaternion", "frame", "columns", "angles"),
    *("gripper", "urdf", "tip", "keep_all_rows"),
)


def run(args: Namespace) -> int:
    library = Library(args.library)
    options = {key: getattr(args, key) for key in _READING}
    options.update(objects=named_poses("--object", args.object), object_frames=args.object_frame)
    takes = [read_recording(file, **options) for file in args.files]
    primitives, starts = learn_parts(
        takes,
        library,
        name=args.name,
        names=None if args.names is None else [name.strip() for name in args.names.split(",")],
        no_segment=args.no_segment,
        kernels=args.kernels,
        stiffness=args.stiffness,
        force=args.force,
    )
    # Drawn before saving: after a mistyped plot path, the same command can simply run again.
    if args.plot:
        from .plots import fit_figure, save_figure

        shown = takes[0] if len(takes) == 1 else primitives[0].demonstration
        save_figure(fit_figure(shown, primitives, starts), args.plot)
    with working("saving"):
        library.save(*primitives, force=args.force)
    print(_table(primitives, starts))
    return 0


def _table(primitives: list[Primitive], starts: list[float]) -> str:
    errors = map(fit_error, primitives)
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
    table = [["ID", "from", "duration", "kernels", "fit error (RMS)"], *rows]
    if any(primitive.grip for primitive in primitives):
        actions = ["gripper", *map(_action, primitives)]
        table = [[*row, action] for row, action in zip(table, actions, strict=True)]
    return aligned(table, text_columns=(0, 5))


def _action(primitive: Primitive) -> str:
    """With the tool's position, which is where to name an object."""
    words = action_in_words(primitive.grip)
    return words and f"{words} at {' '.join(f'{value:.3f}' for value in primitive.goal[:3])}"
