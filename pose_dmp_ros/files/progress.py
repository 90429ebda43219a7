"""Progress of long work, logged at level INFO. Short work stays silent."""

import logging
import time

INTERVAL = 2.0  # s between messages

logger = logging.getLogger("pose_dmp_ros.progress")


class Progress:
    def __init__(self, label: str, total: int) -> None:
        self._label = label
        self._total = max(total, 1)
        self._last = time.monotonic()

    def update(self, done: int) -> None:
        now = time.monotonic()
        if now - self._last >= INTERVAL:
            self._last = now
            logger.info("%s: %d%%", self._label, min(100, 100 * done // self._total))
