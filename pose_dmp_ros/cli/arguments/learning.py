"""The options of `learn`."""

import argparse

from .shared import add_library


def add_learn(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("files", nargs="+", metavar="FILE", help="a table or a bag; several are takes of one task")
    add_library(parser)
    names = parser.add_mutually_exclusive_group().add_argument
    names("--name", metavar="ID", help="segments become ID_1, ID_2, ... (default: the file's name)")
    names("--names", metavar="A,B,C", help="one ID for each segment")
    add("--no-segment", action="store_true", help="learn the whole recording as one primitive, ID")
    add("--kernels", type=int, metavar="N", help="number of kernels (default: from the data)")
    add("--stiffness", type=float, metavar="K", help="stiffness of the DMP's spring, in 1/s^2")
    add("--force", action="store_true", help="replace primitives that have the same ID")
    add("--plot", metavar="PNG", help="draw the demonstration, the cuts and the fit")
    add = parser.add_argument_group("what the file does not say").add_argument
    add("--topic", metavar="T", help="the topic to read, or the child frame on /tf")
    add("--rate", type=float, metavar="HZ", help="sample rate; replaces the file's times")
    add("--unit", choices=["m", "cm", "mm"], help="unit of the positions")
    add("--quaternion", choices=["xyzw", "wxyz"], help="order of unnamed quaternion columns")
    add("--frame", metavar="F", help="the frame of the poses; on /tf, the base frame")
