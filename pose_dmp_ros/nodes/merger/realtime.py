"""What the operating system and the interpreter can do for a punctual loop."""

import ctypes
import gc
import os
import platform
import struct
import sys
from collections.abc import Callable

_SWITCH_INTERVAL = 1e-4  # s for which a callback may keep the interpreter from the loop
_SLICE = 200_000  # ns, a little more than a tick takes
_SCHED_SETATTR = {"x86_64": 314, "aarch64": 274}  # system call numbers; `os` has no such call


def prepare_loop_thread(priority: int, cpu: int, warn: Callable[[str], object]) -> None:
    """Applies to the calling thread. What is not allowed is reported, and done without."""
    sys.setswitchinterval(_SWITCH_INTERVAL)
    gc.collect()
    gc.freeze()  # later collections need not look at what start-up left
    _ask_for_short_slices()
    if priority:
        try:
            os.sched_setscheduler(0, os.SCHED_FIFO, os.sched_param(priority))
        except OSError as error:
            warn(f"running without realtime_priority {priority} ({error.strerror}); see ulimit -r")
    if cpu >= 0:
        try:
            os.sched_setaffinity(0, {cpu})
        except OSError as error:
            warn(f"running without cpu_affinity {cpu} ({error.strerror})")


def _ask_for_short_slices() -> None:
    """From Linux 6.12, such a thread goes before others when it wakes. It needs no privilege.

    It is only a hint, so a kernel that ignores or refuses it is not worth a warning.
    """
    number = _SCHED_SETATTR.get(platform.machine()) if sys.maxsize > 2**32 else None
    if number and os.sched_getscheduler(0) == os.SCHED_OTHER:
        # sched_attr: size, policy, flags, nice, priority, runtime, deadline, period
        layout = struct.Struct("=IIQiIQQQ")
        attributes = layout.pack(layout.size, os.SCHED_OTHER, 0, os.nice(0), 0, _SLICE, 0, 0)
        ctypes.CDLL(None).syscall(number, 0, attributes, 0)
