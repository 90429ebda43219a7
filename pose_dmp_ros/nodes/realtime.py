"""What the operating system and the interpreter can do for a punctual loop."""

import gc
import os
import sys
from collections.abc import Callable

_SWITCH_INTERVAL = 1e-4  # s for which a callback may keep the interpreter from the loop


def prepare_loop_thread(priority: int, cpu: int, warn: Callable[[str], object]) -> None:
    """Applies to the calling thread. What is not allowed is reported, and done without."""
    sys.setswitchinterval(_SWITCH_INTERVAL)
    gc.collect()
    gc.freeze()  # later collections need not look at what start-up left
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
