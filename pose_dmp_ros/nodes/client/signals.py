"""Brake before a signal ends the planner."""

import ctypes
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
# Python's own getsignal does not see the handlers that rclpy installs from C.
_handler_of = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.c_int)(("PyOS_getsig", ctypes.pythonapi))


@contextmanager
def deferring_fatal_signals(cancel: Callable[[], None]) -> Iterator[None]:
    """A signal that nobody handles calls `cancel`, and ends the process on leaving the block.

    A second one ends it at once. Python allows this in the main thread only.
    """
    in_main = threading.current_thread() is threading.main_thread()
    fatal = [number for number in _SIGNALS if in_main and not _handler_of(number)]
    caught: list[int] = []

    def catch(number: int, _frame: object) -> None:
        signal.signal(number, signal.SIG_DFL)
        caught.append(number)
        cancel()

    for number in fatal:
        signal.signal(number, catch)
    try:
        yield
    finally:
        for number in fatal:
            if signal.getsignal(number) is catch:
                signal.signal(number, signal.SIG_DFL)
        if caught:
            signal.raise_signal(caught[0])
