"""`pose-dmp merge`: the setpoints of a sequence of primitives, as CSV."""

import sys
from argparse import Namespace

from ..errors import PoseDmpError, require_positive
from ..files.export import write_trajectory
from ..files.library import Library
from ..files.progress import working
from ..planning.merging import merge
from ..planning.step_names import steps_named
from .arguments.shared import named_poses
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
            goals=_goals(args.ids, args.goal),
            gripper=_widths(args.ids, args.gripper),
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


def _goals(ids: list[str], given: list[list[str]]) -> dict[int, list[float]]:
    poses = named_poses("--goal", given)
    return {step: poses[id] for id in poses for step in steps_named("--goal", [id], ids)}


def _widths(ids: list[str], given: list[list[str]]) -> dict[int, float | None]:
    widths: dict[int, float | None] = {}
    for id, text in given:
        steps = steps_named("--gripper", [id], ids)
        if steps & set(widths):
            raise PoseDmpError(f"--gripper is given twice for {id!r}")
        try:
            widths |= dict.fromkeys(steps, None if text == "skip" else float(text))
        except ValueError:
            raise PoseDmpError(f"--gripper {id} needs a width in m or `skip`, not {text}") from None
    return widths
