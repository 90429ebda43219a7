"""The options of `simulate` and `demo`."""

import argparse

from .shared import add_json, add_library, add_strategy, add_time_scale


def add_simulation(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("ids", nargs="*", metavar="ID", help="the primitives, in order (default: the sugar task)")
    add_library(parser, required=False)
    add_strategy(parser)
    add_time_scale(parser)
    add("--sim", choices=["mujoco", "gazebo"], default="mujoco", help="default: %(default)s")
    add(
        "--arm",
        choices=["stiff", "soft"],
        default="stiff",
        help="soft lags and has friction, like a real controller's (default: %(default)s)",
    )
    add(
        "--payload", type=float, default=0.0, metavar="KG", help="a load that the arm does not know"
    )
    add("--video", metavar="FILE", help="record the run as a video")
    add("--view", action="store_true", help="watch the run in a window")
    add_json(parser)
