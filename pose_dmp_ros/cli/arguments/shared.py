"""Options that several commands take."""

import argparse
from typing import Any

from ...errors import PoseDmpError

POSE = ("X", "Y", "Z", "QX", "QY", "QZ", "QW")
TWIST = ("VX", "VY", "VZ", "WX", "WY", "WZ")


class Given(argparse.Action):
    """Notes that an option was typed, since it then wins over a task's even at its default."""

    def __call__(self, _parser: Any, args: Any, value: Any, _flag: Any = None) -> None:
        setattr(args, self.dest, value)
        args.given = {*getattr(args, "given", ()), self.dest}


def add_steps(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("ids", nargs="*", metavar="ID", help="the primitives, in order")
    add(
        "--task",
        metavar="NAME|FILE",
        help="in their place: a task of the library or a YAML file; other options win over its own",
    )


def add_library(parser: argparse.ArgumentParser, required: bool = True) -> None:
    parser.add_argument("--library", metavar="DIR", required=required, help="folder of primitives")


def add_strategy(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--strategy",
        metavar="S",
        default="overlap",
        action=Given,
        help="how to join them: stop, switch, moving_target, overlap (the default) or bridge",
    )


def add_time_scale(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--time-scale",
        type=float,
        default=1.0,
        action=Given,
        metavar="TAU",
        help="2 takes twice as long",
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


def add_timing(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "--timing",
        choices=["demonstrated", "fit", "fastest", "careful"],
        default="demonstrated",
        action=Given,
        help="as shown (the default); slower only where a limit needs it; as fast as they allow; "
        "or that fast, but as shown close to an object and around a gripper event",
    )
    for flag, meaning in (
        ("--keep-timing", "fastest and careful leave this primitive at its own pace"),
        ("--stop-after", "come to a full rest on this primitive's goal"),
    ):
        add(flag, action="append", default=[], metavar="ID", help=f"{meaning}; may be repeated")


def add_objects(add: Any, meaning: str) -> None:
    add(
        "--object",
        nargs=8,
        action="append",
        default=[],
        metavar=("NAME", *POSE),
        help=f"{meaning}; may be repeated",
    )


def add_object_frames(add: Any, source: str) -> None:
    add(
        "--object-frame",
        action="append",
        default=[],
        metavar="NAME[=FRAME]",
        help=f"take an object's pose from {source}; may be repeated",
    )


def add_goals(add: Any) -> None:
    add(
        "--goal",
        nargs=8,
        action="append",
        default=[],
        metavar=("ID", *POSE),
        help="a new goal for every step with this ID; may be repeated",
    )


def add_round_objects(add: Any) -> None:
    add(
        "--round-object",
        dest="round_objects",
        action="append",
        metavar="NAME",
        help="only this object's position and z axis count; may be repeated",
    )


def add_max_force(add: Any) -> None:
    add("--max-force", type=float, metavar="N", help="stop and ease off above this force")


def add_avoid(add: Any) -> None:
    add("--avoid", action="store_true", help="bend the motion round the bodies in its way")


def add_gripper(add: Any) -> None:
    add(
        "--gripper",
        nargs=2,
        action="append",
        default=[],
        metavar=("ID", "WIDTH"),
        help="set the gripper to this many m after this primitive, or `skip`; may be repeated",
    )


def named_widths(given: list[list[str]]) -> dict[str, float | None]:
    widths: dict[str, float | None] = {}
    for id, text in given:
        if id in widths:
            raise PoseDmpError(f"--gripper is given twice for {id!r}")
        try:
            widths[id] = None if text == "skip" else float(text)
        except ValueError:
            raise PoseDmpError(f"--gripper {id} needs a width in m or `skip`, not {text}") from None
    return widths


def named_poses(
    flag: str, given: list[list[str]], parts: tuple[str, ...] = POSE
) -> dict[str, list[float]]:
    """The values of a repeated option that takes a name and a pose."""
    poses: dict[str, list[float]] = {}
    for name, *numbers in given:
        if name in poses:
            raise PoseDmpError(f"{flag} is given twice for {name!r}")
        try:
            poses[name] = [float(number) for number in numbers]
        except ValueError:
            raise PoseDmpError(
                f"{flag} {name} needs the numbers {' '.join(parts)}, not {' '.join(numbers)}"
            ) from None
    return poses
