"""Progress of long work, logged at level INFO. Short work stays silent."""

import logging
import math
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

INTERVAL = 2.0  # s between messages

logger = logging.getLogger("pose_dmp_ros.progress")


class Progress:
    last_said = -math.inf  # by any

    def __init__(self, label: str, total: int) -> None:
        self._label = label
        self._total = max(total, 1)
        self._last = time.monotonic()

    def update(self, done: int) -> None:
        now = time.monotonic()
        if now - self._last >= INTERVAL and done < self._total:
            self._last = Progress.last_said = now
            logger.info("%s: %d%%", self._label, 100 * done // self._total)


@contextmanager
def working(label: str) -> Iterator[None]:
    """A sign of life during work while no part of it tells how far it is."""
    began, done = time.monotonic(), threading.Event()

    def tell() -> None:
        while not done.wait(INTERVAL):
            if time.monotonic() - Progress.last_said > 1.5 * INTERVAL:
                logger.info("%s: %.0f s so far", label, time.monotonic() - began)

    threading.Thread(target=tell, daemon=True).start()
    try:
        yield
    finally:
        done.set()
