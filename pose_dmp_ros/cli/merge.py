"""`pose-dmp merge`: the setpoints of a sequence of primitives, as CSV."""

import sys
from argparse import Namespace

from ..errors import require_positive
from ..files.export import write_trajectory
from ..files.library import Library
from ..files.progress import working
from ..planning.merging import merge
from ..tasks.step_names import by_step
from .arguments.shared import named_poses, named_widths
from .settings import shared_settings

_SETTINGS = ("start", "switch_distance", "switch_speed", "path_tolerance")


def run(args: Namespace) -> int:
    require_positive("--dt", args.dt)
    library = Library(args.library)
    primitives = [library.get(id) for id in args.ids]
    settings = {key: getattr(args, key) for key in _SETTINGS if getattr(args, key) is not None}
    with working("merging"):
        motion = merge(
            primitives,
            args.strategy,
            goals=by_step("--goal", named_poses("--goal", args.goal), args.ids),
            gripper=by_step("--gripper", named_widths(args.gripper), args.ids),
            **shared_settings(args),
            **settings,
        )
        trajectory = motion.rollout(args.dt)
    if args.plot:
        from .plots import motion_figure, save_figure

        save_figure(motion_figure(motion.plan, trajectory, args.strategy), args.plot)
    if args.output in (None, "-"):
        write_trajectory(trajectory, sys.stdout)
    else:
        with working("writing"):
            write_trajectory(trajectory, args.output)
        print(f"{len(trajectory.times)} setpoints over {trajectory.times[-1]:.3f} s")
    return 0
