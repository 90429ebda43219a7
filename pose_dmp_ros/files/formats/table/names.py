"""What a column's name says: its role, whose pose it belongs to, and its unit."""

import re
import unicodedata
from dataclasses import dataclass

_SPELLINGS = {
    "m": "m meter meters metre metres",
    "cm": "cm centimeters centimetres",
    "mm": "mm millimeters millimetres",
    "s": "s sec secs seconds",
    "ms": "ms msec millis milliseconds",
    "us": "us \u03bcs usec micros microseconds",
    "ns": "ns nsec nsecs nanosec nanoseconds",
    "rad": "rad radians",
    "deg": "deg degree degrees \u00b0",
}
UNITS = {word: unit for unit, words in _SPELLINGS.items() for word in words.split()}
SECONDS_PER_UNIT = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9}

_TIME = {"t", "time", "times", "timestamp", "timestamps", "stamp", "datetime", "elapsed"}
_POSITION = {"p", "t", "pos", "position", "trans", "translation"}
_ORIENTATION = {"q", "o", "quat", "quaternion", "ori", "orient", "orientation", "rot", "rotation"}
_FUSED = re.compile(rf"({'|'.join(_POSITION | _ORIENTATION)})([xyzw0-4])")
_BRACKETS = re.compile(r"[(\[]\s*([^\d()\[\]]*?)\s*[)\]]\s*$")


@dataclass(frozen=True)
class Column:
    index: int
    name: str
    role: str = ""  # x, y, z, qx ... qw, q0 ... q4, roll, pitch, yaw, time, frame, or empty
    owner: tuple[str, ...] = ()  # the words before the role, such as a topic
    unit: str = ""


def words_of(name: str) -> list[str]:
    return re.findall(r"[^\W_]+|\u00b0", unicodedata.normalize("NFKC", name).lower())


def column_from_name(index: int, name: str) -> Column:
    name = name.strip()
    unit = ""
    bracket = _BRACKETS.search(name)
    words = words_of(name[: bracket.start()] if bracket else name)
    if bracket:
        stated = "/".join(words_of(bracket[1]))
        unit = UNITS.get(stated, stated)
    elif words and words[-1] in UNITS:
        unit = UNITS[words.pop()]
        if len(words) > 1 and words[-1] == "in":
            words.pop()
    if words and (fused := _FUSED.fullmatch(words[-1])):
        words[-1:] = fused.groups()
    role, owner = _role(words) if words else ("time" * (unit in SECONDS_PER_UNIT), [])
    return Column(index, name, role, tuple(owner), unit)


def _role(words: list[str]) -> tuple[str, list[str]]:
    *owner, last = words
    kind = owner[-1] if owner else ""
    if last in _TIME:
        return "time", owner
    if last == "frame" and not owner:
        return "frame", owner
    if (kind, last) == ("frame", "id") and "child" not in owner:
        return "frame", owner[:-1]
    if last in ("roll", "pitch", "yaw"):
        return last, owner[:-1] if kind in _ORIENTATION | {"rpy", "euler"} else owner
    if kind in _ORIENTATION and last in ("x", "y", "z", "w", "0", "1", "2", "3", "4"):
        return f"q{last}", owner[:-1]
    if last in ("x", "y", "z"):
        return last, owner[:-1] if kind in _POSITION else owner
    return "", []
