"""A file that exists while a merger holds an exclusive publisher, and outlives a killed one.

A controller goes on counting the dead publisher until its DDS lease runs out. A new merger has
never seen that one, so it cannot tell from the graph.
"""

import os
import time
from contextlib import suppress
from pathlib import Path
from urllib.parse import quote

_LEASE = 21.0  # s; Fast DDS's default, and a second for the news to spread


class PublisherMark:
    def __init__(self, topic: str) -> None:
        home = Path(os.environ.get("ROS_HOME") or "~/.ros").expanduser()
        name = f"{os.environ.get('ROS_DOMAIN_ID') or 0}{quote(topic, safe='')}"
        self._file = home / "pose_dmp_publishers" / name
        self._clear_at = time.monotonic() + _LEASE if os.path.exists(self._file) else 0.0

    @property
    def wait(self) -> float:
        """Seconds until a predecessor's publisher is surely gone."""
        return max(self._clear_at - time.monotonic(), 0.0)

    def set(self) -> None:
        with suppress(OSError):  # a read-only home only loses this guard
            self._file.parent.mkdir(parents=True, exist_ok=True)
            self._file.touch()

    def clear(self) -> None:
        if not self.wait:
            with suppress(OSError):
                self._file.unlink()
