"""The options of `merge` and `compare`."""

import argparse

from .shared import (
    POSE,
    Given,
    add_avoid,
    add_crossing_speed,
    add_goals,
    add_gripper,
    add_json,
    add_library,
    add_objects,
    add_round_objects,
    add_steps,
    add_strategy,
    add_time_scale,
    add_timing,
)


def add_merge(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add_steps(parser)
    add_library(parser)
    add_strategy(parser)
    add_time_scale(parser)
    add_timing(parser)
    add("--dt", type=float, default=0.001, help="time step in seconds (default: %(default)s)")
    add("--start", nargs=7, type=float, metavar=POSE, help="start from this pose")
    add_goals(add)
    add("--config", metavar="YAML", help="refuse a motion that breaks this file's limits")
    add("-o", "--output", metavar="CSV", help="where to write (default: stdout)")
    add("--plot", metavar="PNG", help="draw the motion")
    add(
        "--joints",
        action="store_true",
        help="plan for a joint controller, and add a column for each joint; needs the arm",
    )
    add_gripper(add)
    _add_surroundings(parser)
    add = parser.add_argument_group("settings of single strategies").add_argument
    add(
        "--switch-distance",
        type=float,
        metavar="D",
        help="switch: hand over this near the goal, in m and rad (default: 0.01)",
    )
    add("--switch-speed", type=float, metavar="V", help="switch: hand over below this speed")
    add_crossing_speed(add)
    add(
        "--path-tolerance",
        type=float,
        metavar="M",
        help="bridge, fastest, careful: how far they may leave the path (default: 0.006)",
    )


def add_compare(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add_steps(parser)
    add_library(parser)
    add_time_scale(parser)
    add_timing(parser)
    add_crossing_speed(add)
    add("--config", metavar="YAML", help="hold every strategy to this file's limits")
    add("--report", metavar="HTML", help="write one self-contained page with the table and plots")
    add_json(parser)
    _add_surroundings(parser)


def _add_surroundings(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("objects").add_argument
    add_objects(add, "where an object is now")
    add_round_objects(add)
    add(
        "--object-radius",
        type=float,
        default=0.1,
        action=Given,
        metavar="M",
        help="this near an object, the motion moves with it (default: %(default)s)",
    )
    add = parser.add_argument_group("the arm").add_argument
    add("--cell", metavar="FILE", help="a cell file: your arm, and the bodies to stay clear of")
    add_avoid(add)
    add("--urdf", metavar="FILE", help="refuse a motion that this arm cannot follow")
    add("--tip", metavar="LINK", help="the link of the URDF that follows the motion")
    add(
        "--start-joints",
        nargs="+",
        type=float,
        metavar="Q",
        help="the joints at the start, from the base to the tip (default: search for them)",
    )
