"""`pose-dmp merge`: the setpoints of a sequence of primitives, as CSV."""

import sys
from argparse import Namespace

from ..errors import PoseDmpError, require_positive
from ..files.config import read_limits
from ..files.export import write_trajectory
from ..files.library import Library
from ..files.progress import working
from ..planning.merging import merge

_SETTINGS = ("start", "crossing_speed", "switch_distance", "switch_speed", "path_tolerance")


def run(args: Namespace) -> int:
    require_positive("--dt", args.dt)
    library = Library(args.library)
    primitives = [library.get(id) for id in args.ids]
    settings = {key: getattr(args, key) for key in _SETTINGS if getattr(args, key) is not None}
    with working("merging"):
        motion = merge(
            primitives,
            args.strategy,
            time_scale=args.time_scale,
            goals=_goals(args.ids, args.goal),
            limits=read_limits(args.config) if args.config is not None else None,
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


def _goals(ids: list[str], given: list[list[str]]) -> dict[int, list[float]]:
    poses: dict[str, list[float]] = {}
    for id, *numbers in given:
        if id not in ids:
            valid = ", ".join(dict.fromkeys(ids))
            raise PoseDmpError(f"--goal names {id!r}, which is not in the sequence: {valid}")
        if id in poses:
            raise PoseDmpError(f"--goal is given twice for {id!r}")
        try:
            poses[id] = [float(number) for number in numbers]
        except ValueError:
            raise PoseDmpError(
                f"--goal {id} needs the numbers X Y Z QX QY QZ QW, not {' '.join(numbers)}"
            ) from None
    return {step: poses[id] for step, id in enumerate(ids) if id in poses}
