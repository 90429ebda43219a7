"""`pose-dmp merge`: the setpoints of a sequence of primitives, as CSV."""

import sys
from argparse import Namespace

from ..errors import require_positive
from ..files.export import write_trajectory
from ..files.progress import working
from ..planning.merging import merge_task
from .settings import task_from, world_from


def run(args: Namespace) -> int:
    require_positive("--dt", args.dt)
    task = task_from(args)
    with working("merging"):
        motion = merge_task(task, world_from(args, task), args.start)
        trajectory = motion.rollout(args.dt)
    if args.plot:
        from .output.pictures import motion_figure
        from .output.plots import save_figure

        save_figure(motion_figure(motion.plan, trajectory, task.strategy), args.plot)
    if args.output in (None, "-"):
        write_trajectory(trajectory, sys.stdout)
    else:
        with working("writing"):
            write_trajectory(trajectory, args.output)
        print(f"{len(trajectory.times)} setpoints over {trajectory.times[-1]:.3f} s")
    return 0
