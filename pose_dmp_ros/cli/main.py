"""Run one command, and turn what goes wrong into a line on stderr and an exit code."""

import importlib
import logging
import os
import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from ..errors import PoseDmpError, PoseDmpWarning
from .arguments import parser
from .output.columns import printable


def main(argv: Sequence[str] | None = None) -> int:
    try:
        args = parser().parse_args(argv)
    except SystemExit as stop:
        return int(stop.code or 0)
    try:
        with _plain_messages():
            # Imported only now, so that --help does not wait for numpy.
            module = filter(None, [__package__, getattr(args, "folder", ""), args.command])
            code = importlib.import_module(".".join(module)).run(args)
        sys.stdout.flush()
        return code
    except BrokenPipeError:
        # The reader, such as `head`, has had enough. Keep Python's last flush quiet too.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except KeyboardInterrupt as interrupt:
        return getattr(interrupt, "exit_code", 130)
    except PoseDmpError as error:
        _say(f"error: {error}")
    except OSError as error:
        where = f"{error.filename}: " if error.filename else ""
        _say(f"error: {where}{error.strerror or error}")
    except MemoryError:
        _say("error: out of memory")
    return 1


def _say(message: str) -> None:
    print(f"pose-dmp: {printable(message)}", file=sys.stderr)


@contextmanager
def _plain_messages() -> Iterator[None]:
    """Warnings and progress as plain lines on stderr."""
    progress = logging.getLogger("pose_dmp_ros.progress")
    handler = logging.StreamHandler(sys.stderr)
    progress.addHandler(handler)
    progress.setLevel(logging.INFO)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("default", PoseDmpWarning)
            warnings.showwarning = lambda message, *_, **__: _say(f"warning: {message}")
            yield
    finally:
        progress.removeHandler(handler)
