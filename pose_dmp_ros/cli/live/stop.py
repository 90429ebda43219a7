"""`pose-dmp stop`: cancel the running goal and those that wait."""

from argparse import Namespace

from . import connected, report


def run(args: Namespace) -> int:
    with connected(args) as connection:
        from ...nodes.commands.stopping import stop_all

        count = stop_all(connection)
    stopped = f"canceled {count} goal{'s' * (count > 1)}; the arm stands"
    return report(args, stopped if count else "no goal was running", canceled=count)
