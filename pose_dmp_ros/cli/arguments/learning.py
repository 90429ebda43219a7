"""The options of `learn`."""

import argparse

from .shared import add_library, add_objects


def add_learn(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "files",
        nargs="+",
        metavar="FILE",
        help="a table, arrays or a bag; several are takes of one task",
    )
    add_library(parser)
    names = parser.add_mutually_exclusive_group().add_argument
    names("--name", metavar="ID", help="segments become ID_1, ID_2, ... (default: the file's name)")
    names("--names", metavar="A,B,C", help="one ID for each segment")
    add("--no-segment", action="store_true", help="learn the whole recording as one primitive, ID")
    add("--kernels", type=int, metavar="N", help="number of kernels (default: from the data)")
    add("--stiffness", type=float, metavar="K", help="stiffness of the DMP's spring, in 1/s^2")
    add("--force", action="store_true", help="replace primitives that have the same ID")
    add("--plot", metavar="PNG", help="draw the demonstration, the cuts and the fit")
    add("--keep-all-rows", action="store_true", help="keep samples that look like glitches too")
    add = parser.add_argument_group("the gripper and objects").add_argument
    add(
        "--gripper", metavar="NAME", help="the column, topic or joint with its width or 0/1 command"
    )
    add_objects(add, "where an object was during the demonstration")
    add(
        "--object-frame",
        action="append",
        default=[],
        metavar="NAME[=FRAME]",
        help="take an object's pose from a bag's /tf; may be repeated",
    )
    add = parser.add_argument_group("what the file does not say").add_argument
    add(
        "--topic",
        metavar="T",
        help="the topic, field, columns or dataset to read, or a frame on /tf",
    )
    add("--rate", type=float, metavar="HZ", help="sample rate; replaces the file's times")
    add("--unit", choices=["m", "cm", "mm"], help="unit of the positions")
    add("--angles", choices=["deg", "rad"], help="unit of the angles")
    add("--quaternion", choices=["xyzw", "wxyz"], help="order of unnamed quaternion columns")
    add("--frame", metavar="F", help="the frame of the poses; on /tf, the base frame")
    add("--columns", metavar="LIST", help="a name for each column, with _ to skip one; or OLD=NEW")
    add = parser.add_argument_group("a recording of joint angles").add_argument
    add("--urdf", metavar="FILE", help="the arm, with the joints' names")
    add("--tip", metavar="LINK", help="the link whose poses are learned")
