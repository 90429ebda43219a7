"""The options of the commands for the running nodes."""

import argparse

from .learning import add_teaching
from .shared import (
    TWIST,
    add_avoid,
    add_crossing_speed,
    add_goals,
    add_gripper,
    add_json,
    add_max_force,
    add_object_frames,
    add_objects,
    add_round_objects,
    add_steps,
    add_strategy,
    add_time_scale,
    add_timing,
)


def add_connection(parser: argparse.ArgumentParser) -> argparse.ArgumentParser:
    parser.set_defaults(folder="live")
    parser.add_argument("--namespace", default="", metavar="NS", help="the nodes' namespace")
    add_json(parser)
    return parser


def add_record(parser: argparse.ArgumentParser) -> None:
    names = add_teaching(parser, "the date and time")
    names.add_argument(
        "--pose", metavar="ID", help="store only where the arm stands, for a task's move_to"
    )
    ending = parser.add_mutually_exclusive_group().add_argument
    ending("--duration", type=float, metavar="S", help="end after this long, and not on Enter")
    ending(
        "--finish",
        action="store_true",
        help="start nothing, and end the recording that the node still has, as after a kill",
    )
    parser.add_argument(
        "--wrench", action="store_true", help="learn the forces on the node's contact.wrench_topic"
    )
    add = parser.add_argument_group("objects").add_argument
    add_objects(add, "where an object is during the demonstration")
    add_object_frames(add, "TF")


def add_run(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add_steps(parser)
    add("--plan-only", action="store_true", help="check everything, and move nothing")
    add("--save", metavar="NAME", help="if it succeeds, store what was typed as a task")
    add("--force", action="store_true", help="replace a task that has that name")
    add(
        "--start-mode",
        choices=["near", "approach", "adapt"],
        help="far from the start: refuse (the default), move there slowly, or bend the first step",
    )
    add_strategy(parser)
    add_time_scale(parser)
    add_timing(parser)
    add_goals(add)
    add_gripper(add)
    add(
        "--set-start-gripper",
        action="store_true",
        help="first set the gripper as the demonstration started",
    )
    add_crossing_speed(add)
    add(
        "--crossing-twist",
        nargs=7,
        action="append",
        default=[],
        metavar=("ID", *TWIST),
        help="moving_target and bridge: the twist at this primitive's end; may be repeated",
    )
    add(
        "--planner-timeout",
        type=float,
        metavar="S",
        help="the arm brakes when this command is silent for so long (default: 0.5)",
    )
    add(
        "--timeout",
        type=float,
        default=30.0,
        metavar="S",
        help="how long planning may take (default: 30)",
    )
    add = parser.add_argument_group("objects").add_argument
    add_objects(add, "where an object is now")
    add_object_frames(add, "TF")
    add("--follow-objects", action="store_true", help="keep reading those frames during the motion")
    add_round_objects(add)
    add_max_force(add)
    add_avoid(add)
