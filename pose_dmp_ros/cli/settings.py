"""What `merge` and `compare` both pass on to the planning."""

from argparse import Namespace
from typing import Any

from ..files.config import read_limits
from ..files.urdf import read_arm
from ..tasks.step_names import steps_named
from .arguments.shared import named_poses


def shared_settings(args: Namespace) -> dict[str, Any]:
    has_arm = args.urdf is not None or args.tip is not None
    return {
        "time_scale": args.time_scale,
        "crossing_speed": args.crossing_speed,
        "limits": read_limits(args.config) if args.config is not None else None,
        "timing": args.timing,
        "keep_timing": steps_named("--keep-timing", args.keep_timing, args.ids),
        "stop_after": steps_named("--stop-after", args.stop_after, args.ids),
        "objects": named_poses("--object", args.object),
        "object_radius": args.object_radius,
        "arm": read_arm(args.urdf, args.tip) if has_arm else None,
        "start_joints": args.start_joints,
    }
