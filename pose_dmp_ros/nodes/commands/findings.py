"""One line of `pose-dmp status`."""

from typing import NamedTuple

OK, OFF, WARNING, PROBLEM = "ok", "off", "warning", "problem"


class Finding(NamedTuple):
    state: str
    subject: str
    found: str
    advice: str = ""  # how to mend it
