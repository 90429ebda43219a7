"""The options of `learn` and `edit`."""

import argparse
from typing import Any

from .shared import add_library, add_object_frames, add_objects

# By each option of `edit`, the edit that it asks for.
EDITS = {"from_time": "trim", "to_time": "trim"}
EDITS |= {name: name for name in ("split", "join", "nudge", "rename", "remove", "undo", "history")}


def add_learn(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "files",
        nargs="+",
        metavar="FILE",
        help="a table, arrays or a bag; several are takes of one task",
    )
    add_library(parser)
    add_teaching(parser, "the file's name")
    add("--plot", metavar="PNG", help="draw the demonstration, the cuts and the fit")
    add = parser.add_argument_group("where to cut, in seconds into the recording").add_argument
    _add_span(add)
    add(
        "--cut",
        type=float,
        action="append",
        default=[],
        metavar="T",
        help="cut here and where the gripper acts, but not at the rests; may be repeated",
    )
    add = parser.add_argument_group("the gripper, forces and objects").add_argument
    add(
        "--gripper",
        metavar="NAME",
        help="the column, topic or joint with its width or 0/1 command; A+B or A-B for two fingers",
    )
    add(
        "--wrench",
        metavar="NAME:SIGN:AXES",
        help="the columns or topic with the force; SIGN is applied or felt, by the tool, and AXES "
        "is base or tool",
    )
    add_objects(add, "where an object was shown; with several takes, once for all or once for each")
    add_object_frames(add, "a bag's /tf")
    add = parser.add_argument_group("what the file does not say").add_argument
    add(
        "--topic",
        metavar="T",
        help="the topic, field, columns or dataset to read, or a frame on /tf",
    )
    add("--episode", type=int, metavar="N", help="the episode of a dataset, from 0")
    add("--rate", type=float, metavar="HZ", help="sample rate; replaces the file's times")
    add("--unit", choices=["m", "cm", "mm"], help="unit of the positions")
    add(
        "--angles",
        choices=["deg", "rad", "percent"],
        help="unit of the angles; percent is -100 to 100 over each joint's range",
    )
    add("--quaternion", choices=["xyzw", "wxyz"], help="order of unnamed quaternion columns")
    add(
        "--orientation",
        type=float,
        nargs=4,
        metavar=("QX", "QY", "QZ", "QW"),
        help="the tool's fixed orientation, for a recording that has only positions",
    )
    add("--frame", metavar="F", help="the frame of the poses; on /tf, the base frame")
    add("--columns", metavar="LIST", help="a name for each column, with _ to skip one; or OLD=NEW")
    add = parser.add_argument_group("a recording of joint angles").add_argument
    add("--urdf", metavar="FILE", help="the arm, with the joints' names")
    add("--tip", metavar="LINK", help="the link whose poses are learned")
    add("--cell", metavar="FILE", help="in their place, a cell's arm with its gripper and offset")
    add("--calibration", metavar="FILE", help="LeRobot's file with the ranges of --angles percent")


def add_teaching(parser: argparse.ArgumentParser, default_name: str) -> Any:
    """What `learn` and `record` share. Returns the group of the options that give the IDs."""
    add, names = parser.add_argument, parser.add_mutually_exclusive_group()
    numbered = f"segments become ID_1, ID_2, ... (default: {default_name})"
    names.add_argument("--name", metavar="ID", help=numbered)
    names.add_argument("--names", metavar="A,B,C", help="one ID for each segment")
    add("--no-segment", action="store_true", help="learn the whole recording as one primitive, ID")
    add("--kernels", type=int, metavar="N", help="number of kernels (default: from the data)")
    add("--stiffness", type=float, metavar="K", help="stiffness of the DMP's spring, in 1/s^2")
    add("--force", action="store_true", help="replace primitives that have the same ID")
    add("--keep-all-rows", action="store_true", help="keep samples that look like glitches too")
    return names


def add_edit(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("id", metavar="ID", help="the primitive")
    add_library(parser)
    add("--force", action="store_true", help="replace a primitive that has the new ID")
    add("--plot", metavar="PNG", help="draw it before and after")
    add = parser.add_argument_group("one edit; T is in seconds into the primitive").add_argument
    _add_span(add)
    add("--split", type=float, metavar="T", help="cut it into ID_1 and ID_2")
    add("--names", metavar="A,B", help="other IDs for the two parts")
    add("--join", metavar="ID", help="append this primitive, which is then removed")
    add("--nudge", type=float, nargs=3, metavar=("DX", "DY", "DZ"), help="move its goal, in m")
    add("--at", type=float, metavar="T", help="nudge the path around this time, and not the goal")
    add("--rename", metavar="ID", help="give it another ID")
    for flag, meaning in (
        ("--remove", "take it out of the library"),
        ("--undo", "take back its last change; again for the one before"),
        ("--history", "list its changes"),
    ):
        add(flag, action="store_true", default=None, help=meaning)


def listed_names(text: str | None) -> list[str] | None:
    return None if text is None else [name.strip() for name in text.split(",")]


def _add_span(add: Any) -> None:
    add("--from", dest="from_time", type=float, metavar="T", help="leave out what comes before")
    add("--to", dest="to_time", type=float, metavar="T", help="leave out what comes after")
