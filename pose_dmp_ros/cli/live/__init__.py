"""The commands for the running nodes, and what they share."""

import json
import signal
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from ...errors import PoseDmpError
from ..output.columns import printable

_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)


class Signalled(KeyboardInterrupt):
    def __init__(self, number: int) -> None:
        super().__init__(f"ended by {signal.Signals(number).name}")
        self.exit_code = 128 + number


class Failure(PoseDmpError):
    """With more to say in JSON."""

    def __init__(self, message: str, **fields: Any) -> None:
        super().__init__(message)
        self.fields = fields


@contextmanager
def connected(args: Namespace) -> Iterator[Any]:
    """A Connection. Inside, the first signal to end is raised, so that there is time to tidy up."""
    try:
        with _raising_signals(), _connection(args.namespace) as connection:
            yield connection
    except (PoseDmpError, Signalled) as error:
        if args.json:
            fields = getattr(error, "fields", {})
            print(json.dumps({"success": False, "message": str(error), **fields}))
        raise


def report(args: Namespace, message: str, **fields: Any) -> int:
    fields = {"success": True, "message": message, **fields}
    print(json.dumps(fields) if args.json else printable(message))
    return 0


@contextmanager
def _connection(namespace: str) -> Iterator[Any]:
    """The commands import the rest of what they need from ROS inside this too."""
    try:
        from ...nodes.commands.connection import Connection

        with Connection(namespace) as connection:
            yield connection
    except ImportError as error:
        raise PoseDmpError(
            "this command needs the ROS 2 package: source its colcon workspace, or put ./dev run "
            f"in front ({error})"
        ) from error


@contextmanager
def _raising_signals() -> Iterator[None]:
    def end(number: int, _frame: object) -> None:
        for each in before:
            signal.signal(each, signal.SIG_IGN)  # every wait after this one is short
        raise Signalled(number)

    # A shell starts its background jobs with SIGINT ignored. Only nohup's wish is honoured.
    nohup = signal.getsignal(signal.SIGHUP) == signal.SIG_IGN
    before = {n: signal.getsignal(n) for n in _SIGNALS if not (nohup and n == signal.SIGHUP)}
    try:
        for number in before:
            signal.signal(number, end)
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
