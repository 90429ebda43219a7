"""`pose-dmp learn`: from recordings to primitives in a library."""

import math
from argparse import Namespace

from ..files.library import Library
from ..files.library.summary import summary_of
from ..files.progress import working
from ..files.recordings import read_recording
from ..files.teaching import learn_parts, store
from ..learning.fitting import fit_error
from .arguments.learning import listed_names
from .arguments.shared import named_poses
from .output.parts import parts_table

_READING = (
    *("topic", "rate", "unit", "quaternion", "frame", "columns", "angles"),
    *("gripper", "urdf", "tip", "keep_all_rows", "wrench", "episode", "orientation", "calibration"),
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
        names=listed_names(args.names),
        no_segment=args.no_segment,
        kernels=args.kernels,
        stiffness=args.stiffness,
        force=args.force,
        from_time=args.from_time,
        to_time=args.to_time,
        cuts=args.cut,
    )
    # Drawn before saving: after a mistyped plot path, the same command can simply run again.
    if args.plot:
        from .output.pictures import fit_figure
        from .output.plots import save_figure

        shown = takes[0] if len(takes) == 1 else primitives[0].demonstration
        save_figure(fit_figure(shown, primitives, starts), args.plot)
    with working("saving"):
        store(library, primitives, args.force)
    errors = [
        f"{1000 * metres:.3f} mm  {math.degrees(radians):.3f} deg"
        for metres, radians in map(fit_error, primitives)
    ]
    print(parts_table([summary_of(each, judged=False) for each in primitives], starts, errors))
    return 0
