"""Options that several commands take."""

import argparse
from typing import Any

POSE = ("X", "Y", "Z", "QX", "QY", "QZ", "QW")


def add_library(parser: argparse.ArgumentParser, required: bool = True) -> None:
    parser.add_argument("--library", metavar="DIR", required=required, help="folder of primitives")


def add_strategy(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--strategy",
        metavar="S",
        default="overlap",
        help="how to join them: stop, switch, moving_target, overlap (the default) or bridge",
    )


def add_time_scale(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--time-scale", type=float, default=1.0, metavar="TAU", help="2 takes twice as long"
    )


def add_crossing_speed(add: Any) -> None:
    add(
        "--crossing-speed",
        nargs=2,
        type=float,
        metavar=("M_PER_S", "RAD_PER_S"),
        help="moving_target and bridge: speeds at the via points",
    )


def add_json(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print one JSON value")
