"""`pose-dmp learn`: from recordings to primitives in a library."""

import math
from argparse import Namespace

from ..files.library import Library
from ..files.library.summary import summary_of
from ..files.progress import working
from ..files.recordings import read_recording
from ..files.teaching import learn_parts, store
from ..learning.fit.fitting import fit_error
from ..learning.objects import nearest_anchor, objects_by_take
from ..learning.primitive import Primitive
from .arguments.learning import listed_names
from .arguments.shared import named_poses
from .output.parts import parts_table

_READING = (
    *("topic", "rate", "unit", "quaternion", "frame", "columns", "angles"),
    *("gripper", "urdf", "tip", "keep_all_rows", "wrench", "episode", "orientation", "calibration"),
    "cell",
)


def run(args: Namespace) -> int:
    library = Library(args.library)
    options = {key: getattr(args, key) for key in _READING}
    given = [each for entry in args.object for each in named_poses("--object", [entry]).items()]
    takes = [
        read_recording(file, objects=objects, object_frames=args.object_frame, **options)
        for file, objects in zip(args.files, objects_by_take(given, len(args.files)), strict=True)
    ]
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
        from .output.pictures import fit_figure, takes_figure
        from .output.plots import save_figure

        figure = takes_figure(primitives) if takes[1:] else fit_figure(takes[0], primitives, starts)
        save_figure(figure, args.plot)
    with working("saving"):
        store(library, primitives, args.force)
    more = {
        "fit error (RMS)": [
            f"{1000 * metres:.3f} mm  {math.degrees(radians):.3f} deg"
            for metres, radians in map(fit_error, primitives)
        ]
    }
    if takes[1:]:
        more["takes off its goal"] = [
            f"{1000 * max(take.off[-1] for take in each.demonstration.takes):.1f} mm"
            for each in primitives
        ]
        if primitives[0].objects:
            more["goal"] = list(map(_goes_with, primitives))
    print(parts_table([summary_of(each, judged=False) for each in primitives], starts, more))
    return 0


def _goes_with(primitive: Primitive) -> str:
    anchor = nearest_anchor(primitive.anchors, primitive.goal)
    return "" if not anchor else f"with {anchor.object}" if anchor.object else "stays put"
