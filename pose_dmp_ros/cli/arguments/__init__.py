"""The commands and their options. Each command is `run(args)` in the module of its name."""

import argparse
import re
from typing import Any, NoReturn

from ... import __version__
from .learning import add_edit, add_learn
from .live import add_connection, add_record, add_run
from .planning import add_compare, add_merge
from .shared import add_json, add_library
from .simulation import add_simulation


class _Parser(argparse.ArgumentParser):
    def __init__(self, **settings: Any) -> None:
        super().__init__(formatter_class=argparse.RawDescriptionHelpFormatter, **settings)
        # argparse knows -0.001 as a value, but takes -1e-3 for an option.
        self._negative_number_matcher = re.compile(r"-(\.?\d|inf$|nan$)")

    def parse_known_args(self, *given: Any, **named: Any) -> Any:
        """Refused here, since the top parser would point to its own help, not the command's."""
        known, unknown = super().parse_known_args(*given, **named)
        if unknown:
            self.error(f"unrecognized arguments: {' '.join(unknown)}")
        return known, unknown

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

    add_learn(
        command(
            "learn",
            "cut a recording at its rests and learn a primitive from each part",
            "sugar.csv --library lib --names scoop,pour,retreat --plot fit.png",
            "take1.csv take2.csv take3.csv --library lib --name scoop",
            "my_bag --topic panda_hand --frame panda_link0 --library lib",
        )
    )
    listing = command("list", "show the primitives and tasks in a library", "--library lib")
    add_library(listing)
    add_json(listing)
    listing.add_argument("--tasks", action="store_true", help="show only the tasks")
    add_edit(
        command(
            "edit",
            "trim, split, join, nudge, rename or remove a primitive, or undo that",
            "pick --library lib --nudge 0 0 -0.005",
            "pour --library lib --split 2.5 --names carry,tip",
            "pick --library lib --undo",
        )
    )
    add_merge(
        command(
            "merge",
            "merge primitives into one motion and write its setpoints as CSV",
            "scoop pour retreat --library lib --strategy bridge -o motion.csv",
            "scoop pour --library lib --goal pour 0.5 0.2 0.3 1 0 0 0 --plot motion.png",
        )
    )
    add_compare(
        command(
            "compare",
            "merge primitives with every strategy and show the figures side by side",
            "scoop pour retreat --library lib --report report.html",
        )
    )
    add_simulation(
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
    add_simulation(demo)
    demo.add_argument(
        "--picture",
        metavar="PNG",
        default="sugar_run.png",
        help="where to leave a picture of the run (default: %(default)s)",
    )
    demo.add_argument(
        "--serve", action="store_true", help="run no goal, and wait for yours in the namespace /sim"
    )

    def live(name: str, purpose: str, *examples: str) -> argparse.ArgumentParser:
        return add_connection(command(name, purpose, *examples))

    live("status", "say what the running nodes lack for a run", "--namespace sim")
    add_record(
        live(
            "record",
            "teach by guiding the arm, or store where it stands",
            "--names pick,place,withdraw --object-frame block",
            "--pose home",
        )
    )
    add_run(
        live(
            "run",
            "run primitives or a task on the arm; Ctrl-C brakes it",
            "pick place --start-mode approach --time-scale 3 --plan-only",
            "pick place --object-frame block --save tidy",
            "--task tidy --namespace sim",
        )
    )
    live("pause", "hold the motion, and later ones, until resume", "--namespace sim")
    live("resume", "go on at the speed of before the pause", "--namespace sim")
    live("stop", "cancel the running goal and all that wait", "--namespace sim")
    return top
