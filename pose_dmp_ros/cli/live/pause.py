"""`pose-dmp pause`: hold the motion, and later ones."""

from argparse import Namespace

from . import connected, report


def run(args: Namespace) -> int:
    with connected(args) as connection:
        from ...nodes.commands.merger import set_paused

        speed = set_paused(connection, True)
    return report(args, "paused; `pose-dmp resume` goes on", speed_scale=speed)
