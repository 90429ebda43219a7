"""`pose-dmp resume`: end a pause."""

from argparse import Namespace

from . import connected, report


def run(args: Namespace) -> int:
    with connected(args) as connection:
        from ...nodes.commands.merger import set_paused

        speed = set_paused(connection, False)
    return report(args, f"going on at {speed:.0%} of the planned speed", speed_scale=speed)
