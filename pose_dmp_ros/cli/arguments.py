"""The commands and their options. Each command is `run(args)` in the module of its name."""

import argparse
import re
from typing import Any, NoReturn

from .. import __version__

_POSE = ("X", "Y", "Z", "QX", "QY", "QZ", "QW")


class _Parser(argparse.ArgumentParser):
    def __init__(self, **settings: Any) -> None:
        super().__init__(formatter_class=argparse.RawDescriptionHelpFormatter, **settings)
        # argparse knows -0.001 as a value, but takes -1e-3 for an option.
        self._negative_number_matcher = re.compile(r"-(\.?\d|inf$|nan$)")

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: error: {message}\nSee '{self.prog} --help'.\n")


def parser() -> argparse.ArgumentParser:
    top = _Parser(
        prog="pose-dmp",
        description="Learn pose movement primitives from a demonstration and merge them.",
        epilog="example:\n  pose-dmp learn sugar.csv --library lib --names scoop,pour,retreat\n"
        "  pose-dmp merge scoop pour retreat --library lib -o sugar_motion.csv",
    )
    top.add_argument("--version", action="version", version=f"pose-dmp {__version__}")
    commands = top.add_subparsers(dest="command", metavar="COMMAND", required=True)

    def command(name: str, purpose: str, *examples: str) -> argparse.ArgumentParser:
        epilog = "example:" + "".join(f"\n  pose-dmp {name} {text}" for text in examples)
        description = f"{purpose[0].upper()}{purpose[1:]}."
        return commands.add_parser(name, help=purpose, description=description, epilog=epilog)

    _learn(
        command(
            "learn",
            "cut a recording at its rests and learn a primitive from each part",
            "sugar.csv --library lib --names scoop,pour,retreat --plot fit.png",
            "take1.csv take2.csv take3.csv --library lib --name scoop",
            "my_bag --topic panda_hand --frame panda_link0 --library lib",
        )
    )
    listing = command("list", "show the primitives in a library", "--library lib")
    _library(listing)
    _json(listing)
    _merge(
        command(
            "merge",
            "merge primitives into one motion and write its setpoints as CSV",
            "scoop pour retreat --library lib --strategy bridge -o motion.csv",
            "scoop pour --library lib --goal pour 0.5 0.2 0.3 1 0 0 0 --plot motion.png",
        )
    )
    _compare(
        command(
            "compare",
            "merge primitives with every strategy and show the figures side by side",
            "scoop pour retreat --library lib --report report.html",
        )
    )
    _simulation(
        command(
            "simulate",
            "run a motion on the simulated arm in one process, without ROS",
            "--strategy bridge --video sugar.mp4",
            "pick place --library lib --json",
        )
    )
    demo = command(
        "demo",
        "start the ROS 2 nodes and run a motion on the simulated arm",
        "--strategy bridge",
        "pick place --library lib --view",
    )
    _simulation(demo)
    demo.add_argument(
        "--picture",
        metavar="PNG",
        default="sugar_run.png",
        help="where to leave a picture of the run (default: %(default)s)",
    )
    return top


def _learn(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("files", nargs="+", metavar="FILE", help="a table or a bag; several are takes of one task")
    _library(parser)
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


def _merge(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("ids", nargs="+", metavar="ID", help="the primitives, in order")
    _library(parser)
    _strategy(parser)
    _time_scale(parser)
    add("--dt", type=float, default=0.001, help="time step in seconds (default: %(default)s)")
    add("--start", nargs=7, type=float, metavar=_POSE, help="start from this pose")
    add(
        "--goal",
        nargs=8,
        action="append",
        default=[],
        metavar=("ID", *_POSE),
        help="a new goal for every step with this ID; may be repeated",
    )
    add("--config", metavar="YAML", help="refuse a motion that breaks this file's limits")
    add("-o", "--output", metavar="CSV", help="where to write (default: stdout)")
    add("--plot", metavar="PNG", help="draw the motion")
    add = parser.add_argument_group("settings of single strategies").add_argument
    add("--switch-distance", type=float, metavar="D", help="switch: hand over this near the goal")
    add("--switch-speed", type=float, metavar="V", help="switch: hand over below this speed")
    _crossing_speed(add)
    add("--path-tolerance", type=float, metavar="M", help="bridge: metres it may leave the path")


def _compare(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("ids", nargs="+", metavar="ID", help="the primitives, in order")
    _library(parser)
    _time_scale(parser)
    _crossing_speed(add)
    add("--config", metavar="YAML", help="hold every strategy to this file's limits")
    add("--report", metavar="HTML", help="write one self-contained page with the table and plots")
    _json(parser)


def _simulation(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("ids", nargs="*", metavar="ID", help="the primitives, in order (default: the sugar task)")
    _library(parser, required=False)
    _strategy(parser)
    _time_scale(parser)
    add("--sim", choices=["mujoco", "gazebo"], default="mujoco", help="default: %(default)s")
    add("--video", metavar="FILE", help="record the run as a video")
    add("--view", action="store_true", help="watch the run in a window")
    _json(parser)


def _library(parser: argparse.ArgumentParser, required: bool = True) -> None:
    parser.add_argument("--library", metavar="DIR", required=required, help="folder of primitives")


def _strategy(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--strategy",
        metavar="S",
        default="overlap",
        help="how to join them: stop, switch, moving_target, overlap (the default) or bridge",
    )


def _time_scale(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--time-scale", type=float, default=1.0, metavar="TAU", help="2 takes twice as long"
    )


def _crossing_speed(add: Any) -> None:
    add(
        "--crossing-speed",
        nargs=2,
        type=float,
        metavar=("M_PER_S", "RAD_PER_S"),
        help="moving_target and bridge: speeds at the via points",
    )


def _json(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print one JSON value")
