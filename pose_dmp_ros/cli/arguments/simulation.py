"""The options of `simulate` and `demo`."""

import argparse

from .shared import (
    add_avoid,
    add_gripper,
    add_json,
    add_library,
    add_max_force,
    add_objects,
    add_round_objects,
    add_strategy,
    add_time_scale,
    add_timing,
)


class _AmongOthers(tuple[str, ...]):
    """Choices that are not the only ones."""

    def __contains__(self, _value: object) -> bool:
        return True


def add_simulation(parser: argparse.ArgumentParser) -> None:
    parser.set_defaults(folder="simulation")
    add = parser.add_argument
    add("ids", nargs="*", metavar="ID", help="the primitives, in order (default: the task's own)")
    add_library(parser, required=False)
    add_strategy(parser)
    add_time_scale(parser)
    add_timing(parser)
    add_gripper(add)
    add("--sim", choices=["mujoco", "gazebo"], default="mujoco", help="default: %(default)s")
    add("--video", metavar="FILE", help="record the run as a video")
    add("--view", action="store_true", help="watch the run in a window")
    add("--log", metavar="CSV", help="write the tool's pose and the force that it applies")
    add_json(parser)

    add = parser.add_argument_group("the scene").add_argument
    add(
        "--task",
        choices=_AmongOthers(("sugar", "pick_place", "wipe", "button", "peg", "clean_up")),
        metavar="NAME|FILE",
        help="sugar (the default), pick_place, wipe, button, peg or clean_up, each in its "
        "scene; a task of the library; or a YAML file",
    )
    add("--cell", metavar="FILE", help="your arm and bodies; or a built-in task's name for its own")
    add(
        "--move",
        nargs=4,
        action="append",
        default=[],
        metavar=("NAME", "DX", "DY", "YAW"),
        help="shift a body, such as the cup or the block (m), and turn it (rad); may be repeated",
    )
    add_objects(add, "where an object is now; a body of that name stands there too")
    add_round_objects(add)
    add_max_force(add)
    add_avoid(add)
    add("--no-block", action="store_true", help="pick_place: see what a missing block does")

    add = parser.add_argument_group("the arm").add_argument
    add(
        "--arm",
        choices=["stiff", "soft", "position"],
        default="stiff",
        help="soft lags and has friction, like a real controller's; position is a joint servo, "
        "as a UR has (default: %(default)s)",
    )
    add("--payload", type=float, default=0.0, metavar="KG", help="a load unknown to the controller")
    add("--no-force-sensor", action="store_true", help="press by the controller's spring alone")
    add("--config", metavar="YAML", help="your nodes' parameters: limits, leads, trim and more")
    add("--compensate", action="store_true", help="apply the leads and trim that suit the soft arm")
