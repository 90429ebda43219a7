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
    add("--video", metavar="FILE", help="record the run as a video")
    add("--view", action="store_true", help="watch the run in a window")
    add_json(parser)
